package dev.cinnabar.core;

import static java.nio.charset.StandardCharsets.UTF_8;

/**
 * One of a data centre's physical shards.
 *
 * <p>The top 10 bits of a hash are its logical shard, and physical shards are equal ranges of
 * those. Keys and host names fall into them alike, so doubling the count splits each shard in two,
 * and each host's new shard is half of its old one: no data moves.
 */
public record Shard(int number, int count) {
    public static final int LOGICAL = 1024;

    public Shard {
        if (!isValidCount(count) || number < 0 || number >= count) {
            throw new IllegalArgumentException("there is no shard " + number + " of " + count);
        }
    }

    public static boolean isValidCount(int count) {
        return Integer.bitCount(count) == 1 && count > 0 && count <= LOGICAL;
    }

    public static Shard ofKey(Key key, int count) {
        return new Shard(physical(key.hash(), count), count);
    }

    public static Shard ofHost(String name, int count) {
        byte[] bytes = name.getBytes(UTF_8);
        return new Shard(physical(Key.hash(bytes, 0, bytes.length), count), count);
    }

    public boolean holds(Key key) {
        return physical(key.hash(), count) == number;
    }

    private static int physical(long hash, int count) {
        int logical = (int) (hash >>> (Long.SIZE - Integer.numberOfTrailingZeros(LOGICAL)));
        return logical * count / LOGICAL;
    }
}
