package dev.cinnabar.systemtest.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.History;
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
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * A node that never changes, and notes what it is asked. A key is present if it begins with a letter before {@code n},
 * and is not in memory if that is {@code c}. It has no log, history or fleet to ask.
 */
final class FixedNode implements Node, Reads, Writes {
    private static final Head HEAD = Head.empty(new DatabaseId(1, 2)).movedTo(7, 0, Digest.ZERO);

    private final List<Object> asked = new ArrayList<>();

    /** Null if the key is absent. */
    static String valueOf(Key key) {
        return key.bytes()[0] >= 'a' && key.bytes()[0] < 'n' ? "%x\r\nEND\r\n".formatted(key.hash()) : null;
    }

    /** Since the last call. */
    List<Object> takeAsked() {
        List<Object> taken = List.copyOf(asked);
        asked.clear();
        return taken;
    }

    @Override
    public long readFromMemory(KeySlices slices, HitSink sink) {
        List<Key> keys = slices.toKeys();
        asked.add(keys);
        for (int position = 0; position < keys.size(); position++) {
            Item item = item(keys.get(position));
            if (item == null) continue;
            if (item.key().bytes()[0] == 'c') return NOT_IN_MEMORY;
            if (!sink.hit(
                    position, item.version(), item.flags(), ByteBuffer.wrap(item.value()), 0, item.value().length))
                return NOT_IN_MEMORY;
        }
        return HEAD.index();
    }

    @Override
    public CompletableFuture<ReadResult> read(List<Key> keys) {
        asked.add(keys);
        return completedFuture(new ReadResult(
                HEAD.database(),
                HEAD.index(),
                keys.stream().map(FixedNode::item).toList()));
    }

    @Override
    public CompletableFuture<Page> list(ListRequest request) {
        asked.add(request);
        return completedFuture(new Page(HEAD.database(), HEAD.index(), List.of(), null));
    }

    @Override
    public CompletableFuture<WriteResult> write(WriteRequest request) {
        asked.add(request);
        return completedFuture(new WriteResult(HEAD.database(), HEAD.index(), true));
    }

    @Override
    public CompletableFuture<Void> awaitIndex(long index, Duration timeout) {
        // The timeout is what is left of the request's, so it differs from run to run.
        asked.add(index);
        return completedFuture(null);
    }

    @Override
    public CompletableFuture<Void> awaitConsistent(Duration timeout) {
        asked.add("consistent");
        return completedFuture(null);
    }

    @Override
    public Log log() {
        throw unavailable();
    }

    @Override
    public Optional<History> history() {
        return Optional.of(unavailable(History.class));
    }

    @Override
    public Fleet fleet() {
        return unavailable(Fleet.class);
    }

    @Override
    public Head head() {
        return HEAD;
    }

    @Override
    public Reads reads() {
        return this;
    }

    @Override
    public Optional<Writes> writes() {
        return Optional.of(this);
    }

    @Override
    public NodeStatus status() {
        var reads = new ReadCounts(0, 0, 0, 0);
        return new NodeStatus(Role.ROOT, "root", HEAD, 0, 1, null, null, 0L, 0, null, reads, null, null, Map.of());
    }

    @Override
    public void close() {}

    private static Item item(Key key) {
        String value = valueOf(key);
        return value == null ? null : new Item(key, 7, 3, Entry.NO_DEADLINE, value.getBytes(ISO_8859_1), Tier.L1);
    }

    private static <T> T unavailable(Class<T> part) {
        return part.cast(
                Proxy.newProxyInstance(part.getClassLoader(), new Class<?>[] {part}, (self, method, arguments) -> {
                    throw unavailable();
                }));
    }

    private static CinnabarException unavailable() {
        return new CinnabarException(ErrorCode.UNAVAILABLE, "this node has only keys");
    }
}
