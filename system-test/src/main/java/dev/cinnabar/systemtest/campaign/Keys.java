package dev.cinnabar.systemtest.campaign;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** The campaign's data: a few hot keys that writers fight over, and more cold ones than a cache can hold. */
final class Keys {
    static final String HOT_PREFIX = "hot/";
    static final List<String> HOT = numbered(HOT_PREFIX, 6);
    static final List<String> COLD = numbered("cold/", 1000);
    static final List<String> ALL = Stream.concat(HOT.stream(), COLD.stream()).toList();

    private Keys() {}

    static String any(Random random) {
        return oneOf(random.nextBoolean() ? HOT : COLD, random);
    }

    static String oneOf(List<String> keys, Random random) {
        return keys.get(random.nextInt(keys.size()));
    }

    static List<String> several(Random random) {
        return Stream.generate(() -> any(random))
                .distinct()
                .limit(random.nextInt(2, 7))
                .toList();
    }

    /** Mostly small, and never too large for a watch to carry. */
    static String value(String tag, Random random) {
        var filling = new byte[random.nextInt(random.nextInt(20) == 0 ? 8000 : 150)];
        random.nextBytes(filling);
        return tag + " " + Base64.getEncoder().encodeToString(filling);
    }

    /** What stands for a value in the history: its tag, and a checksum of it all. */
    static String brief(String value) {
        var checksum = new CRC32C();
        checksum.update(value.getBytes(UTF_8));
        return value.substring(0, Math.max(0, value.indexOf(' '))) + "#" + Long.toHexString(checksum.getValue());
    }

    private static List<String> numbered(String prefix, int count) {
        return IntStream.range(0, count).mapToObj(n -> prefix + n).toList();
    }
}
