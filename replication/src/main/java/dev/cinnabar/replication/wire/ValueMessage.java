package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.ValueRef;
import java.util.ArrayList;
import java.util.List;

/** The messages that move single values. */
public sealed interface ValueMessage extends Message {
    /** The keys and values that one message may ask for or carry. More go in further messages, side by side. */
    int BYTES_MAX = 4 << 20;

    /** What a reference counts towards {@link #BYTES_MAX}. */
    static int bytes(ValueRef ref) {
        return ref.key().length() + ref.length() + 32;
    }

    /**
     * Asks for {@link Values}: of an upstream, or of a shard's holder, which looks only in its cache.
     *
     * @param keep false for a listing, whose values are neither cached nor prefetched
     */
    record Fetch(boolean keep, List<ValueRef> refs) implements ValueMessage {
        /** As few messages as ask for all of these, in order. */
        public static List<Fetch> split(boolean keep, List<ValueRef> refs) {
            var parts = new ArrayList<Fetch>();
            int from = 0;
            long bytes = 0;
            for (int i = 0; i < refs.size(); i++) {
                bytes += ValueMessage.bytes(refs.get(i));
                if (i + 1 < refs.size() && bytes + ValueMessage.bytes(refs.get(i + 1)) <= BYTES_MAX) continue;
                parts.add(new Fetch(keep, refs.subList(from, i + 1)));
                from = i + 1;
                bytes = 0;
            }
            return parts;
        }

        public long bytes() {
            return refs.stream().mapToLong(ValueMessage::bytes).sum();
        }

        @Override
        public void writeTo(ByteWriter out) {
            out.bool(keep).list(refs, ValueRef::writeTo);
        }

        static Fetch read(ByteReader in) {
            var fetch = new Fetch(in.bool(), in.list(Limits.READ_KEYS_MAX, ValueRef::read));
            if (fetch.bytes() > BYTES_MAX) throw in.damaged("it asks for " + fetch.bytes() + " bytes at once");
            return fetch;
        }
    }

    /** An answer for each reference of a {@link Fetch}, in order. */
    record Values(List<Answer> answers) implements ValueMessage {
        @Override
        public void writeTo(ByteWriter out) {
            out.list(answers, Answer::writeTo);
        }

        static Values read(ByteReader in) {
            return new Values(in.list(Limits.READ_KEYS_MAX, Answer::read));
        }
    }

    /** Values that some proxy of the data centre has just missed. */
    record Prefetch(List<Named> values) implements ValueMessage {
        public record Named(ValueRef ref, byte[] bytes) {}

        @Override
        public void writeTo(ByteWriter out) {
            out.list(values, (value, to) -> {
                value.ref().writeTo(to);
                to.raw(value.bytes());
            });
        }

        static Prefetch read(ByteReader in) {
            return new Prefetch(in.list(Limits.READ_KEYS_MAX, from -> {
                ValueRef ref = ValueRef.read(from);
                return new Named(ref, from.raw(ref.length()));
            }));
        }
    }
}
