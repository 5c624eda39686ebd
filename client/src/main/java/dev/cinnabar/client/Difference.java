package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.io.IOException;

/** A key whose value, flags or deadline are not the same at two positions. Immutable. */
public final class Difference {
    private final byte[] key;
    private final long versionBefore;
    private final long versionAfter;

    private Difference(byte[] key, long versionBefore, long versionAfter) {
        this.key = key;
        this.versionBefore = versionBefore;
        this.versionAfter = versionAfter;
    }

    static Difference decode(Json json) throws IOException {
        return new Difference(json.bytes("key"), version(json, "before"), version(json, "after"));
    }

    private static long version(Json json, String side) throws IOException {
        return json.has(side) ? json.object(side).number("version") : 0;
    }

    /** The key as UTF-8, with U+FFFD in place of bytes that are not. */
    public String key() {
        return new String(key, UTF_8);
    }

    /** A copy of the key. */
    public byte[] keyBytes() {
        return key.clone();
    }

    /** Its version at the first position; 0 if it was absent. */
    public long versionBefore() {
        return versionBefore;
    }

    /** Its version at the second position; 0 if it was absent. */
    public long versionAfter() {
        return versionAfter;
    }

    @Override
    public String toString() {
        return Text.quote(key) + " from version " + versionBefore + " to " + versionAfter;
    }
}
