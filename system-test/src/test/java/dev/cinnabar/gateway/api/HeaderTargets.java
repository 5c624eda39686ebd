package dev.cinnabar.gateway.api;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** Headers whose meaning can be checked apart from a request. */
public final class HeaderTargets {
    private static final long VERSION = 7;

    private HeaderTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target("http-range", Codec.texts("bytes=0-9", "Bytes=10-", "bytes=-5"), HeaderTargets::range),
                new Target("http-entity-tags", Codec.texts("*", "\"7\"", "W/\"7\", \"8\""), HeaderTargets::tags));
    }

    private static boolean range(byte[] input) {
        boolean understood = false;
        for (int valueBytes : new int[] {0, 1, 100, Limits.VALUE_BYTES_MAX}) {
            ByteRange range = ByteRange.parse(new String(input, ISO_8859_1), valueBytes);
            if (range == null || !range.isSatisfiable()) continue;
            understood = true;
            require(range.start() >= 0 && range.end() <= valueBytes, "the range leaves the value");
            String plain = "bytes=" + range.start() + "-" + (range.end() - 1);
            requireSame(range, ByteRange.parse(plain, valueBytes), "the range differs when it is written out");
        }
        return understood;
    }

    private static boolean tags(byte[] input) throws Exception {
        String list = new String(input, ISO_8859_1);
        var weakly = Oracle.parse(() -> EntityTags.includes("If-Match", list, VERSION, true), ErrorCode.BAD_REQUEST);
        if (!weakly.accepted()) return false;
        require(
                !weakly.value() || list.equals("*") || list.contains(EntityTags.of(VERSION)),
                "it matches no tag given");
        require(
                weakly.value() || !EntityTags.includes("If-Match", list, VERSION, false),
                "a strong match is no weak one");
        return true;
    }
}
