package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.util.Iterator;
import java.util.List;

/** A listing without values, which a proxy answers without asking its upstream. Immutable. */
public final class KeyVersions implements Iterable<KeyVersions.KeyVersion> {
    /** A key that exists. */
    public static final class KeyVersion {
        private final byte[] key;
        private final long version;

        KeyVersion(byte[] key, long version) {
            this.key = key;
            this.version = version;
        }

        /** The key as UTF-8, with U+FFFD in place of bytes that are not. */
        public String key() {
            return new String(key, UTF_8);
        }

        /** A copy of the key. */
        public byte[] keyBytes() {
            return key.clone();
        }

        /** The index of the transaction that last wrote the key. */
        public long version() {
            return version;
        }

        @Override
        public String toString() {
            return Text.quote(key) + " at version " + version;
        }
    }

    private final Position position;
    private final List<KeyVersion> keys;

    KeyVersions(Position position, List<KeyVersion> keys) {
        this.position = position;
        this.keys = List.copyOf(keys);
    }

    /** The state that answered. */
    public Position position() {
        return position;
    }

    /** In byte order. */
    public List<KeyVersion> asList() {
        return keys;
    }

    @Override
    public Iterator<KeyVersion> iterator() {
        return keys.iterator();
    }
}
