package dev.cinnabar.embedded;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.Position;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Every read but that of one hot key: it may wait for an index, the disk or an upstream. */
final class BlockingReads {
    /** The node's own timeout is given time to come first, because it says more. */
    private static final Duration GRACE = Duration.ofMillis(100);

    private static final Duration ROOT_RETRY = Duration.ofMillis(50);

    private final Guest guest;
    private final Duration timeout;

    BlockingReads(Guest guest, Duration timeout) {
        this.guest = guest;
        this.timeout = timeout;
    }

    Items get(Collection<byte[]> keys, Freshness freshness) {
        var gatherer = new Gatherer(keys);
        long deadlineNanos = deadline();
        catchUp(freshness, deadlineNanos);
        Reads reads = guest.reads();
        Head before = reads.head();
        long index = reads.readFromMemory(gatherer.keys(), gatherer);
        Head after = reads.head();
        // The memory tier knows its index, but not its database.
        if (index != Reads.NOT_IN_MEMORY
                && before != null
                && after != null
                && before.database().equals(after.database())) {
            return Items.of(position(after.database(), index, freshness), gatherer.items());
        }
        return load(gatherer.keys().toKeys(), freshness, deadlineNanos);
    }

    /** For a key that memory is known to lack. */
    Items load(byte[] key) {
        return load(List.of(Key.of(key.clone())), Freshness.recent(), deadline());
    }

    Items list(byte[] prefix, Freshness freshness) {
        if (prefix.length > Limits.KEY_BYTES_MAX) {
            throw new IllegalArgumentException("a prefix of %d bytes is not allowed; use 0 to %d bytes"
                    .formatted(prefix.length, Limits.KEY_BYTES_MAX));
        }
        byte[] own = prefix.clone();
        catchUp(freshness, deadline());
        var items = new ArrayList<Item>();
        for (String cursor = null; ; ) {
            Page page = await(guest.reads().list(new ListRequest(own, Limits.READ_KEYS_MAX, cursor, true)), deadline());
            for (Page.Listed listed : page.items()) {
                items.add(item(
                        listed.key(),
                        requireNonNull(listed.value()),
                        listed.entry().version(),
                        listed.entry().flags()));
            }
            cursor = page.cursor();
            if (cursor == null) return Items.of(position(page.database(), page.index(), freshness), items);
        }
    }

    private Items load(List<Key> keys, Freshness freshness, long deadlineNanos) {
        ReadResult result = await(guest.reads().read(keys), deadlineNanos);
        var items = new ArrayList<Item>(keys.size());
        for (var found : result.items()) {
            if (found != null) items.add(item(found.key(), found.value(), found.version(), found.flags()));
        }
        return Items.of(position(result.database(), result.index(), freshness), items);
    }

    private void catchUp(Freshness freshness, long deadlineNanos) {
        if (freshness.isConsistent()) catchUpWithRoot(deadlineNanos);
        Position minimum = freshness.minimum().orElse(null);
        if (minimum == null) return;
        Head head = guest.reads().head();
        if (head != null) requireDatabase(head.database().toString(), minimum);
        if (head == null || head.index() < minimum.index())
            await(guest.reads().awaitIndex(minimum.index(), left(deadlineNanos)), deadlineNanos);
    }

    /** The root cannot be asked during an election or a change of upstream, and both are short. */
    private void catchUpWithRoot(long deadlineNanos) {
        while (true) {
            try {
                await(guest.reads().awaitConsistent(left(deadlineNanos)), deadlineNanos);
                return;
            } catch (CinnabarClientException e) {
                boolean hasTime = left(deadlineNanos).compareTo(ROOT_RETRY.multipliedBy(2)) > 0;
                if (e.code() != Code.UNAVAILABLE || !hasTime) throw e;
                guest.pause(ROOT_RETRY);
            }
        }
    }

    private <T> T await(CompletableFuture<T> answer, long deadlineNanos) {
        return guest.await(answer, left(deadlineNanos).plus(GRACE));
    }

    private long deadline() {
        return System.nanoTime() + timeout.toNanos();
    }

    private static Duration left(long deadlineNanos) {
        return Duration.ofNanos(Math.max(0, deadlineNanos - System.nanoTime()));
    }

    /** Of an answer. The node may have adopted another database since it had caught up. */
    private static Position position(DatabaseId database, long index, Freshness freshness) {
        var position = new Position(database.toString(), index);
        freshness.minimum().ifPresent(minimum -> requireDatabase(position.database(), minimum));
        return position;
    }

    private static void requireDatabase(String served, Position minimum) {
        if (served.equals(minimum.database())) return;
        throw new CinnabarClientException(
                Code.WRONG_DATABASE,
                "this proxy serves database %s, not %s; after a restore, forget old positions or give it adoptDatabase"
                        .formatted(served, minimum.database()));
    }

    private static Item item(Key key, byte[] value, long version, int flags) {
        return Item.wrap(key.bytes(), value, version, Integer.toUnsignedLong(flags));
    }
}
