package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.counts.CountBatch;

/** The messages that take counts of reads one hop up. */
public sealed interface CountMessage extends Message {
    /** The first version of the protocol that has them. */
    int SINCE = 3;

    /** Comes before a sender binds counts to this upstream. The reply is {@link Ready}. */
    record Knock() implements CountMessage {}

    /** The upstream has room, in the spool with this id. */
    record Ready(long spool) implements CountMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.i64(spool);
        }

        static Ready read(ByteReader in) {
            return new Ready(in.i64());
        }
    }

    /** An encoded {@link CountBatch}. The reply is {@link Done} once it is durable, or {@code GONE} if that spool is. */
    record Offer(long spool, byte[] batch) implements CountMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.i64(spool).bytes(batch);
        }

        static Offer read(ByteReader in) {
            return new Offer(in.i64(), in.raw(in.varInt(CountBatch.BYTES_MAX)));
        }
    }
}
