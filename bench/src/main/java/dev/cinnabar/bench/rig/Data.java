package dev.cinnabar.bench.rig;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;

/** The keys and values of every benchmark. Both follow from a number, so nothing is kept to check them by. */
public final class Data {
    public static final int KEY_BYTES = 12;
    public static final int VALUE_BYTES = 300;
    /** The edition that a key has until it is overwritten. */
    public static final long ORIGINAL = 0;

    public static final String PREFIX = "cfg/";

    private static final byte[] ALPHABET =
            "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_".getBytes(US_ASCII);

    private Data() {}

    /** Such as {@code cfg/00000042}. Keys sort as their numbers do. */
    public static byte[] key(int number) {
        byte[] key = Arrays.copyOf(PREFIX.getBytes(US_ASCII), KEY_BYTES);
        for (int at = KEY_BYTES - 1, rest = number; at >= PREFIX.length(); at--, rest /= 10) {
            key[at] = (byte) ('0' + rest % 10);
        }
        return key;
    }

    public static int number(byte[] key) {
        return Integer.parseInt(new String(key, PREFIX.length(), key.length - PREFIX.length(), US_ASCII));
    }

    public static byte[] value(int number) {
        return value(number, ORIGINAL);
    }

    /** The key and then random letters, which need no escaping in JSON and give compression almost nothing. */
    public static byte[] value(int number, long edition) {
        byte[] value = Arrays.copyOf(key(number), VALUE_BYTES);
        var random = new SplittableRandom(edition << 32 | number);
        for (int at = KEY_BYTES; at < VALUE_BYTES; ) {
            long bits = random.nextLong();
            for (int i = 0; i < 10 && at < VALUE_BYTES; i++, bits >>>= 6) value[at++] = ALPHABET[(int) (bits & 63)];
        }
        return value;
    }

    public static String keyText(int number) {
        return new String(key(number), US_ASCII);
    }

    public static String valueText(int number) {
        return new String(value(number), US_ASCII);
    }

    /** Such as "200,000 keys". */
    public static String keys(long count) {
        return String.format(Locale.ROOT, "%,d keys", count);
    }
}
