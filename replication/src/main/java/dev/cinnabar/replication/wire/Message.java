package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One message of the peer protocol. Its fields go on the wire in the order in which its record lists
 * them; {@link MessageType} numbers it and reads it back.
 *
 * <p>A later release may add fields at the end of a message, which this one ignores, and new
 * messages, which this one ignores or refuses. Any other change needs a new protocol version.
 */
public sealed interface Message
        permits Message.Failure,
                Message.Done,
                Message.Hello,
                Message.Welcome,
                Message.Heartbeat,
                Message.Ping,
                LogMessage,
                ValueMessage,
                SiteMessage,
                CountMessage,
                FleetMessage {
    /** The protocol versions that this release speaks. */
    int VERSION_MIN = 1;

    /** Version 2 adds compressed pages of a copy, and surveys of the fleet. Version 3 adds chunks, delayed rings and counts of reads. */
    int VERSION_MAX = 3;

    default void writeTo(ByteWriter out) {}

    /** The reply to any request that was not done. As a notice, it ends a subscription to the log. */
    record Failure(ErrorCode code, String reason) implements Message {
        private static final int REASON_CHARS_MAX = 1000;

        public static Failure of(Throwable failure) {
            Throwable cause = CinnabarException.unwrap(failure);
            String reason = CinnabarException.describe(cause);
            return new Failure(
                    cause instanceof CinnabarException known ? known.code() : ErrorCode.UNAVAILABLE,
                    reason.substring(0, Math.min(reason.length(), REASON_CHARS_MAX)));
        }

        public CinnabarException toException() {
            return new CinnabarException(code, reason);
        }

        @Override
        public void writeTo(ByteWriter out) {
            out.text(code.name()).text(reason);
        }

        static Failure read(ByteReader in) {
            String name = in.text();
            ErrorCode code = Arrays.stream(ErrorCode.values())
                    .filter(known -> known.name().equals(name))
                    .findFirst()
                    .orElse(ErrorCode.UNAVAILABLE);
            return new Failure(code, in.text());
        }
    }

    /** The reply to a request that has nothing to return. */
    record Done() implements Message {}

    /** The first request on a connection. The reply is a {@link Welcome}. */
    record Hello(int versionMin, int versionMax, Identity identity) implements Message {
        @Override
        public void writeTo(ByteWriter out) {
            identity.writeTo(out.varLong(versionMin).varLong(versionMax));
        }

        static Hello read(ByteReader in) {
            return new Hello(in.varInt(Integer.MAX_VALUE), in.varInt(Integer.MAX_VALUE), Identity.read(in));
        }
    }

    /** {@code version} is the highest that both ends speak. A {@link Heartbeat} follows at once. */
    record Welcome(int version, Identity identity) implements Message {
        @Override
        public void writeTo(ByteWriter out) {
            identity.writeTo(out.varLong(version));
        }

        static Welcome read(ByteReader in) {
            return new Welcome(in.varInt(Integer.MAX_VALUE), Identity.read(in));
        }
    }

    /**
     * Sent downstream at least twice a second.
     *
     * @param logFrom the first index that the sender can send, from its own log or by asking its upstream
     * @param head null until it has its first full copy
     */
    record Heartbeat(
            Freshness freshness, long logFrom, @Nullable Head head) implements Message {
        @Override
        public void writeTo(ByteWriter out) {
            freshness.writeTo(out);
            out.varLong(logFrom).bool(head != null);
            if (head != null) head.writeTo(out);
            freshness.writeTailTo(out);
        }

        static Heartbeat read(ByteReader in) {
            Freshness freshness = Freshness.read(in);
            long logFrom = in.varLong();
            Head head = in.bool() ? Head.read(in) : null;
            return new Heartbeat(freshness.withTail(in), logFrom, head);
        }
    }

    /** Sent upstream every second, so that a dead peer's connection is noticed. */
    record Ping() implements Message {}
}
