package dev.cinnabar.client;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Text;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts and deletes that are applied at one index if every condition holds, and otherwise not at all. Immutable. */
public final class Transaction {
    record Condition(byte[] key, long version) {}

    /** A delete has no value. */
    record Op(byte[] key, byte @Nullable [] value, PutOptions options) {}

    final List<Condition> conditions;
    final List<Op> ops;

    private Transaction(Builder builder) {
        this.conditions = List.copyOf(builder.conditions);
        this.ops = List.copyOf(builder.ops);
    }

    /** Starts an empty transaction. */
    public static Builder builder() {
        return new Builder();
    }

    /** Gathers conditions and ops, copying the arrays that it is given. The last op on a key wins. */
    public static final class Builder {
        private final List<Condition> conditions = new ArrayList<>();
        private final List<Op> ops = new ArrayList<>();

        private Builder() {}

        /** Requires that the key has this version. Version 0 means absent. */
        public Builder ifVersion(byte[] key, long version) {
            if (version < 0) {
                throw new IllegalArgumentException("a version cannot be " + version + "; use 0 for an absent key");
            }
            conditions.add(new Condition(Bytes.key(key), version));
            return this;
        }

        /** Requires that the key has this version. Version 0 means absent. */
        public Builder ifVersion(String key, long version) {
            return ifVersion(Text.utf8(key), version);
        }

        /** Requires that the key does not exist. */
        public Builder ifAbsent(byte[] key) {
            return ifVersion(key, 0);
        }

        /** Requires that the key does not exist. */
        public Builder ifAbsent(String key) {
            return ifVersion(key, 0);
        }

        /** Sets the key's value, flags and deadline. */
        public Builder put(byte[] key, byte[] value, PutOptions options) {
            ops.add(new Op(Bytes.key(key), value.clone(), requireNonNull(options)));
            return this;
        }

        /** Sets the key's value, flags and deadline. */
        public Builder put(String key, byte[] value, PutOptions options) {
            return put(Text.utf8(key), value, options);
        }

        /** Sets the key's value, flags and deadline. */
        public Builder put(String key, String value, PutOptions options) {
            return put(key, Text.utf8(value), options);
        }

        /** Sets the key's value. */
        public Builder put(byte[] key, byte[] value) {
            return put(key, value, PutOptions.none());
        }

        /** Sets the key's value. */
        public Builder put(String key, byte[] value) {
            return put(key, value, PutOptions.none());
        }

        /** Sets the key's value. */
        public Builder put(String key, String value) {
            return put(key, value, PutOptions.none());
        }

        /** Removes the key, if it exists. */
        public Builder delete(byte[] key) {
            ops.add(new Op(Bytes.key(key), null, PutOptions.none()));
            return this;
        }

        /** Removes the key, if it exists. */
        public Builder delete(String key) {
            return delete(Text.utf8(key));
        }

        /** The transaction so far. */
        public Transaction build() {
            return new Transaction(this);
        }
    }
}
