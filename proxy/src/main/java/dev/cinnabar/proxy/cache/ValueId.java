package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.store.state.Tables;

/** Names a row of the cache. */
record ValueId(Key key, long version) {
    static ValueId of(ValueRef ref) {
        return new ValueId(ref.key(), ref.version());
    }

    byte[] encode() {
        return Tables.valueKey(key, version);
    }

    static ValueId decode(byte[] bytes) {
        var in = new ByteReader(bytes, "a cached value's name");
        return new ValueId(Key.of(in.raw(Math.max(1, bytes.length - Long.BYTES))), in.i64());
    }
}
