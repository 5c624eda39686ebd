package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Expiry;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Says what an import would do to each key. The last record for a key decides, so every key is held, but of its
 * record only a digest.
 *
 * <p>It compares with listings, because only they show deadlines. One listing of the keys' common prefix could be the
 * whole database, and one request for each key would be slow. So the sorted keys are cut, where neighbours have least
 * in common, into a bounded number of groups, and each group's own common prefix is listed.
 */
public final class DryRun {
    public enum Effect {
        ADDED,
        CHANGED,
        UNCHANGED
    }

    /** What the database holds now. */
    public interface Stored {
        Optional<KeyValue> entry(Key key);

        void list(byte[] prefix, Consumer<KeyValue> each);
    }

    /** No fewer than there are first bytes. */
    private static final int GROUPS_MAX = 256;
    /** What holding a key takes beyond its own bytes, generously. */
    private static final int KEY_OVERHEAD_BYTES = 200;

    private static final class Wanted {
        final byte[] digest;
        Effect effect = Effect.ADDED;

        Wanted(byte[] digest) {
            this.digest = digest;
        }
    }

    private final NavigableMap<Key, Wanted> wanted = new TreeMap<>();
    private final MessageDigest sha256;
    private long bytesLeft;

    public DryRun(long memoryBytes) {
        bytesLeft = memoryBytes;
        try {
            sha256 = MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    public void add(KeyValue record) {
        if (wanted.put(record.key(), new Wanted(digest(record))) != null) return;
        bytesLeft -= record.key().length() + KEY_OVERHEAD_BYTES;
        if (bytesLeft >= 0) return;
        throw new CinnabarException(
                ErrorCode.TOO_LARGE,
                "a dry run of %d keys or more needs more memory; try it in parts, or raise -Xmx in CINNABAR_JAVA_OPTS"
                        .formatted(wanted.size()));
    }

    /** Hands over each key that was added, in byte order, with what the import would do to it. */
    public void compare(Stored stored, BiConsumer<Key, Effect> effects) {
        for (List<Key> group : groups(List.copyOf(wanted.keySet()))) {
            Key first = group.get(0);
            if (group.size() == 1) stored.entry(first).ifPresent(this::meet);
            else stored.list(Arrays.copyOf(first.bytes(), shared(first, group.get(group.size() - 1))), this::meet);
        }
        wanted.forEach((key, record) -> effects.accept(key, record.effect));
    }

    private void meet(KeyValue present) {
        Wanted record = wanted.get(present.key());
        if (record == null) return;
        record.effect = Arrays.equals(record.digest, digest(present)) ? Effect.UNCHANGED : Effect.CHANGED;
    }

    private static List<List<Key>> groups(List<Key> sorted) {
        var neighboursSharing = new int[Limits.KEY_BYTES_MAX];
        for (int i = 1; i < sorted.size(); i++) neighboursSharing[shared(sorted.get(i - 1), sorted.get(i))]++;
        int depth = 0;
        for (int cuts = 0; depth < neighboursSharing.length && cuts + neighboursSharing[depth] < GROUPS_MAX; depth++) {
            cuts += neighboursSharing[depth];
        }
        var groups = new ArrayList<List<Key>>();
        int start = 0;
        for (int end = 1; end <= sorted.size(); end++) {
            if (end < sorted.size() && shared(sorted.get(end - 1), sorted.get(end)) >= depth) continue;
            groups.add(sorted.subList(start, end));
            start = end;
        }
        return groups;
    }

    /** How many bytes two different keys begin with alike. */
    private static int shared(Key one, Key other) {
        return Arrays.mismatch(one.bytes(), other.bytes());
    }

    /** A ttl sets a new deadline, so it matches none that is stored. */
    private byte[] digest(KeyValue record) {
        Expiry expiry = record.expiry();
        long deadlineMillis = expiry == null ? 0 : -1;
        if (expiry instanceof Expiry.At at) deadlineMillis = at.deadline().toEpochMilli();
        sha256.update(ByteBuffer.allocate(2 * Long.BYTES)
                .putLong(record.flags())
                .putLong(deadlineMillis)
                .flip());
        return sha256.digest(record.value());
    }
}
