package dev.cinnabar.gateway.http;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.gateway.flow.Malformed;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells from a request's failure whether it was malformed, and how. */
public final class Faults {
    private Faults() {}

    /** Runs {@code parser}, and puts its refusal down to the key. */
    public static Key key(Supplier<Key> parser) {
        try {
            return parser.get();
        } catch (CinnabarException refused) {
            throw of(Malformed.BAD_KEY, CinnabarException.describe(refused));
        }
    }

    /** A 400 that counts as {@code cause}. */
    static CinnabarException of(Malformed cause, String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message, new Mark(cause));
    }

    /** Null if the request was well formed. */
    static @Nullable Malformed causeOf(Throwable failure) {
        if (!(failure instanceof CinnabarException refusal)) return null;
        if (refusal.getCause() instanceof Mark mark) return mark.kind;
        return switch (refusal.code()) {
            case BAD_REQUEST -> Malformed.BAD_ARGUMENT;
            case TOO_LARGE -> Malformed.TOO_LARGE;
            default -> null;
        };
    }

    private static final class Mark extends Exception {
        private static final long serialVersionUID = 1;

        private final Malformed kind;

        Mark(Malformed kind) {
            super(kind.label(), null, false, false);
            this.kind = kind;
        }
    }
}
