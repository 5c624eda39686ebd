package dev.cinnabar.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.StateDigest;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A node in a map, with switches for what a real one does only under stress. */
public final class MemoryNode implements Node, Reads, Writes {
    public static final DatabaseId DATABASE = new DatabaseId(0x0123456789abcdefL, 42);

    private record Stored(Key key, Entry entry, byte[] value, ByteBuffer memory) {}

    private final Role role;
    private final NavigableMap<Key, Stored> data = new TreeMap<>();
    private final Map<Long, CompletableFuture<Void>> indexes = new HashMap<>();
    private Stored[] inMemory = {};
    private long index;

    /** Every read that is not from memory waits for this, and fails with it. */
    public volatile CompletableFuture<Void> gate = completedFuture(null);
    /** Makes each read from memory offer nonsense and start again, as one that races a write does. */
    public volatile boolean racing;

    public volatile String notReady;
    public volatile CinnabarException writeFailure;

    public MemoryNode(Role role) {
        this.role = role;
    }

    /** Keys that start with "cold" are never in memory. */
    public MemoryNode put(String key, byte[] value, int flags) {
        write(new WriteRequest(List.of(), List.of(Op.Put.of(Key.of(key), value, flags, 0))))
                .join();
        return this;
    }

    public MemoryNode put(String key, String value) {
        return put(key, value.getBytes(UTF_8), 0);
    }

    @Override
    public synchronized CompletableFuture<WriteResult> write(WriteRequest request) {
        if (writeFailure != null) return failedFuture(writeFailure);
        for (Condition condition : request.conditions()) {
            Stored stored = data.get(condition.key());
            if (!condition.holds(stored == null ? null : stored.entry())) {
                return failedFuture(new CinnabarException(ErrorCode.CONDITION_FAILED, "the condition fails"));
            }
        }
        boolean changed = false;
        for (Op op : request.ops()) {
            if (op instanceof Op.Put put) {
                data.put(
                        op.key(),
                        new Stored(op.key(), put.entryAt(index + 1), put.body(), ByteBuffer.wrap(put.body())));
                changed = true;
            } else {
                changed |= data.remove(op.key()) != null;
            }
        }
        inMemory = data.values().toArray(Stored[]::new);
        if (changed) reached(++index).complete(null);
        return completedFuture(new WriteResult(DATABASE, index, changed));
    }

    @Override
    public Log log() {
        throw new UnsupportedOperationException("watches are tested on real nodes");
    }

    @Override
    public synchronized long readFromMemory(KeySlices keys, HitSink sink) {
        if (racing) {
            sink.hit(0, -1, -1, ByteBuffer.allocate(9), 0, 9);
            sink.restart();
        }
        for (int position = 0; position < keys.count(); position++) {
            for (Stored stored : inMemory) {
                if (stored.key().hash() != keys.hash(position)) continue;
                Entry entry = stored.entry();
                boolean cold = stored.key().bytes()[0] == 'c' && stored.key().startsWith("cold".getBytes(UTF_8));
                if (cold || !sink.hit(position, entry.version(), entry.flags(), stored.memory(), 0, entry.length())) {
                    return NOT_IN_MEMORY;
                }
            }
        }
        return index;
    }

    @Override
    public CompletableFuture<ReadResult> read(List<Key> keys) {
        return gate.thenApply(open -> readNow(keys));
    }

    private synchronized ReadResult readNow(List<Key> keys) {
        var items = new ArrayList<Item>();
        for (Key key : keys) {
            Stored found = data.get(key);
            items.add(found == null ? null : Item.of(key, found.entry(), found.value(), Tier.L2));
        }
        return new ReadResult(DATABASE, index, items);
    }

    /** Its cursor is the number of items already listed. */
    @Override
    public synchronized CompletableFuture<Page> list(ListRequest request) {
        List<Page.Listed> all = data.values().stream()
                .filter(stored -> stored.key().startsWith(request.prefix()))
                .map(stored ->
                        new Page.Listed(stored.key(), stored.entry(), request.withValues() ? stored.value() : null))
                .toList();
        int from = request.cursor() == null ? 0 : Integer.parseInt(request.cursor());
        int to = Math.min(all.size(), from + request.limit());
        return completedFuture(
                new Page(DATABASE, index, all.subList(from, to), to < all.size() ? String.valueOf(to) : null));
    }

    @Override
    public synchronized CompletableFuture<Void> awaitIndex(long wanted, Duration timeout) {
        return within(reached(wanted), timeout);
    }

    @Override
    public CompletableFuture<Void> awaitConsistent(Duration timeout) {
        return within(gate, timeout);
    }

    public synchronized boolean isAwaited(long wanted) {
        return wanted > index && indexes.containsKey(wanted);
    }

    private CompletableFuture<Void> reached(long wanted) {
        return indexes.computeIfAbsent(wanted, absent -> new CompletableFuture<>());
    }

    private static CompletableFuture<Void> within(CompletableFuture<Void> wait, Duration timeout) {
        return wait.copy().orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS).exceptionally(late -> {
            throw new CinnabarException(ErrorCode.UNAVAILABLE, "waited " + timeout.toMillis() + " ms");
        });
    }

    @Override
    public synchronized Head head() {
        return notReady != null ? null : new Head(DATABASE, index, 0, Digest.ZERO, StateDigest.EMPTY, data.size());
    }

    @Override
    public Reads reads() {
        return this;
    }

    @Override
    public Optional<Writes> writes() {
        return role == Role.ROOT ? Optional.of(this) : Optional.empty();
    }

    @Override
    public NodeStatus status() {
        var reads = new ReadCounts(1, 2, 3, 4);
        Map<String, Object> details = Map.of("leader", true, "members", List.of("a", "b"), "term", 3L);
        return new NodeStatus(role, "n1", head(), 5, 1, null, null, 12L, 0, null, reads, notReady, null, details);
    }

    /** Surveys are tested on real nodes. */
    @Override
    public Fleet fleet() {
        return null;
    }

    @Override
    public void close() {}
}
