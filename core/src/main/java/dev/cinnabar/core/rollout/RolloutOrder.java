package dev.cinnabar.core.rollout;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.nio.charset.StandardCharsets;

/** One order to all delayed rings. To give it twice in a row does no more than to give it once. */
public sealed interface RolloutOrder {
    /** Stops the rings where they are. {@code reason} is for other operators, and may be empty. */
    record Hold(String reason) implements RolloutOrder {
        /** Every heartbeat carries it. */
        public static final int REASON_BYTES_MAX = 200;

        /** Checks a reason that comes from a user. */
        public static Hold because(String reason) {
            if (reason.getBytes(StandardCharsets.UTF_8).length <= REASON_BYTES_MAX
                    && reason.codePoints().noneMatch(Text::isInvisible)) return new Hold(reason);
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST,
                    "nothing was held: the reason must be one line of at most %d bytes of printable text"
                            .formatted(REASON_BYTES_MAX));
        }
    }

    /** Ends a hold. */
    record Resume() implements RolloutOrder {}

    /** Makes all transactions up to an index due at once. */
    record Release(long through) implements RolloutOrder {
        /** All that has been committed when the order is. */
        public static final Release ALL = new Release(Long.MAX_VALUE);
    }

    //   HOLD 1 u8 | reason text
    //   RESUME 2 u8
    //   RELEASE 3 u8 | through var
    default void writeTo(ByteWriter out) {
        if (this instanceof Hold hold) out.u8(1).text(hold.reason());
        else if (this instanceof Release release) out.u8(3).varLong(release.through());
        else out.u8(2);
    }

    static RolloutOrder read(ByteReader in) {
        int kind = in.u8();
        return switch (kind) {
            case 1 -> new Hold(in.text());
            case 2 -> new Resume();
            case 3 -> new Release(in.varLong());
            default -> throw in.unknown("rollout order", kind);
        };
    }
}
