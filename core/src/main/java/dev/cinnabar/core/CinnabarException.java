package dev.cinnabar.core;

import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An operating error, as opposed to a bug. Its message is for a person: it names the cause and
 * what to do about it, so it carries no stack trace.
 */
public final class CinnabarException extends RuntimeException {
    private static final long serialVersionUID = 1;
    /** What Netty's native transport puts before the system's own words. */
    private static final Pattern SYSTEM_CALL = Pattern.compile("^\\w+\\(\\.\\.\\) failed with error\\(-?\\d+\\): ");

    private final ErrorCode code;
    private Duration retryAfter = Duration.ofSeconds(1);
    private @Nullable String finding;

    public CinnabarException(ErrorCode code, String message) {
        this(code, message, null);
    }

    public CinnabarException(ErrorCode code, String message, @Nullable Throwable cause) {
        super(message, cause, true, false);
        this.code = code;
    }

    public static CinnabarException overQuota(String message, Duration retryAfter) {
        var refusal = new CinnabarException(ErrorCode.OVER_QUOTA, message);
        refusal.retryAfter = retryAfter;
        return refusal;
    }

    /** Damage that a read has met, with the advice for its reader. */
    public static CinnabarException damaged(String finding) {
        var failure =
                new CinnabarException(ErrorCode.DAMAGED, finding + "; use another node, and see this one's /v1/status");
        failure.finding = finding;
        return failure;
    }

    /** The message without its advice for a reader, which does not suit work on a stopped node. */
    public String finding() {
        return finding != null ? finding : describe(this);
    }

    /** How long to wait before a retry, if the code makes one safe. */
    public Duration retryAfter() {
        return retryAfter;
    }

    public ErrorCode code() {
        return code;
    }

    /** Strips the wrappers that futures put around a failure. */
    public static Throwable unwrap(Throwable failure) {
        Throwable cause = failure.getCause();
        boolean wrapper = failure instanceof CompletionException || failure instanceof ExecutionException;
        return wrapper && cause != null ? unwrap(cause) : failure;
    }

    /** Whether a failure, as it is or as a future has wrapped it, has this code. */
    public static boolean hasCode(Throwable failure, ErrorCode code) {
        return unwrap(failure) instanceof CinnabarException known && known.code == code;
    }

    /** One line on any failure, for a log or for another error's message. */
    public static String describe(Throwable failure) {
        Throwable cause = unwrap(failure);
        String message = cause.getMessage();
        return message == null
                ? cause.getClass().getSimpleName()
                : SYSTEM_CALL.matcher(message).replaceFirst("");
    }
}
