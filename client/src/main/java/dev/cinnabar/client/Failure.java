package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.security.cert.CertificateException;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Why one attempt at one address failed, and what may be tried next. Callers see it as a public exception. */
final class Failure extends Exception {
    private static final long serialVersionUID = 1;

    enum Remedy {
        /** Every node would say the same. */
        NONE,
        /** This node will say the same again, but another may do. */
        ELSEWHERE,
        /** This node or another may do in a moment. */
        RETRY
    }

    final Code code;
    final Remedy remedy;
    final long retryAfterNanos;
    /** The database that the node serves, if it said. */
    final @Nullable String database;

    private Failure(Code code, Remedy remedy, String message, long retryAfterNanos, @Nullable String database) {
        super(message, null, false, false);
        this.code = code;
        this.remedy = remedy;
        this.retryAfterNanos = retryAfterNanos;
        this.database = database;
    }

    Failure(Code code, Remedy remedy, String message) {
        this(code, remedy, message, 0, null);
    }

    /** From an error answer. One that is not understood may come from something in between, after a commit. */
    static Failure answered(String error, String message, long retryAfterNanos, @Nullable String database) {
        Code code = switch (error) {
            case "bad_request", "method_not_allowed", "not_found", "conflict" -> Code.BAD_REQUEST;
            case "too_large" -> Code.TOO_LARGE;
            case "condition_failed" -> Code.CONDITION_FAILED;
            case "unauthorized" -> Code.UNAUTHORIZED;
            case "forbidden" -> Code.FORBIDDEN;
            case "no_space" -> Code.NO_SPACE;
            case "gone" -> Code.GONE;
            case "wrong_database" -> Code.WRONG_DATABASE;
            case "damaged" -> Code.DAMAGED;
            case "unavailable", "overloaded" -> Code.UNAVAILABLE;
            case "over_quota" -> Code.OVER_QUOTA;
            case "outcome_unknown" -> Code.OUTCOME_UNKNOWN;
            default -> Code.INTERNAL;
        };
        Remedy remedy = switch (code) {
            case UNAVAILABLE, OVER_QUOTA, OUTCOME_UNKNOWN -> Remedy.RETRY;
            case GONE, WRONG_DATABASE, DAMAGED, NO_SPACE, INTERNAL -> Remedy.ELSEWHERE;
            case BAD_REQUEST -> error.equals("bad_request") ? Remedy.NONE : Remedy.ELSEWHERE;
            default -> Remedy.NONE;
        };
        return new Failure(code, remedy, message, retryAfterNanos, database);
    }

    /** From a connection that could not be made, broke, or carried nonsense. */
    static Failure broken(Endpoint endpoint, IOException cause) {
        String why = cause.getMessage() == null ? cause.getClass().getSimpleName() : cause.getMessage();
        for (Throwable link = cause; link != null; link = link.getCause()) {
            // The JDK says this only of a peer's first bytes, and so before any request was sent.
            if (link instanceof SSLException
                    && String.valueOf(link.getMessage()).contains("plaintext connection")) {
                return new Failure(
                        Code.BAD_REQUEST, Remedy.ELSEWHERE, endpoint + " does not speak TLS; use http:// for it");
            }
            if (link instanceof CertificateException) {
                return new Failure(
                        Code.UNAUTHORIZED,
                        Remedy.ELSEWHERE,
                        endpoint + " has a certificate that is not trusted (" + why
                                + "); check the host name, and give its CA to trustCertificates");
            }
        }
        boolean unsent = cause instanceof ConnectException || cause instanceof HttpConnectTimeoutException;
        return unsent
                ? new Failure(Code.UNAVAILABLE, Remedy.RETRY, endpoint + " cannot be reached (" + why + ")")
                : new Failure(Code.OUTCOME_UNKNOWN, Remedy.RETRY, endpoint + " gave no usable answer (" + why + ")");
    }

    /** Leaves the thread's flag set for its owner. */
    static Failure interrupted(Code code) {
        Thread.currentThread().interrupt();
        return new Failure(code, Remedy.NONE, "the thread was interrupted");
    }

    static Failure closed(String what) {
        return new Failure(Code.CLOSED, Remedy.NONE, "the " + what + " is closed; make a new one");
    }

    /** Whether a write that ended so may have been committed all the same. */
    boolean leavesDoubt() {
        return code == Code.OUTCOME_UNKNOWN || code == Code.INTERNAL;
    }

    /** Whether the node works, but no longer has the history that was asked for. */
    boolean lostHistory() {
        return code == Code.GONE || code == Code.WRONG_DATABASE;
    }

    String why() {
        return requireNonNull(getMessage());
    }

    Failure saying(String message) {
        return new Failure(code, remedy, message, retryAfterNanos, database);
    }

    /** For a read, or a write that is known not to have been committed. */
    CinnabarClientException toException() {
        return new CinnabarClientException(code == Code.OUTCOME_UNKNOWN ? Code.UNAVAILABLE : code, why());
    }
}
