package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.LONG_RETENTION;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.replica;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.chunk.Chunker;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.Piece;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.relay.RelaySettings;
import dev.cinnabar.replica.ReplicaNode;
import dev.cinnabar.replica.ReplicaSettings;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.state.Retention;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** How the chunks of large values move between nodes, and when they do not. */
class ChunkTrafficTest extends ClusterFixture {
    private static final int BYTES = 4 << 20;
    private static final Key KEY = key(1);
    private static final byte[] VALUE = noise(1, BYTES);
    private static final byte[] EDITED = ByteBuffer.allocate(BYTES + 100)
            .put(VALUE, 0, BYTES / 2)
            .put(new byte[100])
            .put(VALUE, BYTES / 2, BYTES / 2)
            .array();

    private long write(Key key, byte[] value) {
        return root.write(List.of(Op.Put.of(key, value, 0, Entry.NO_DEADLINE)));
    }

    private static Tier assertHas(Embedded node, Key key, byte[] value) {
        Item item = node.get(key);
        assertThat(Arrays.mismatch(item.value(), value))
                .as("where %s differs on %s", key, node)
                .isEqualTo(-1);
        return item.tier();
    }

    /** Reads 100 bytes. */
    private static Tier assertRange(Embedded node, int from) {
        Piece piece = node.node()
                .reads()
                .open(KEY)
                .join()
                .value()
                .pieces()
                .read(from, from + 100)
                .join();
        var range = ByteBuffer.allocate(100);
        piece.buffers().forEach(range::put);
        assertThat(range.array()).isEqualTo(Arrays.copyOfRange(VALUE, from, from + 100));
        return piece.tier();
    }

    @Test
    void aReplicaGetsEachChunkOnceAndDropsItWhenNothingListsIt() {
        Wire wire = cluster.wireTo(root);
        Embedded near = cluster.start("near", replica(LONG_RETENTION, wire.address()));
        Embedded far = cluster.start("far", replica(Retention.NONE, near.address()));
        far.awaitIndex(fill(1, "small"));
        assertHas(far.awaitIndex(write(KEY, VALUE)), KEY, VALUE);
        long first = wire.bytes();
        assertThat(first).isBetween((long) BYTES, BYTES * 11L / 10);

        write(key(2), VALUE);
        far.awaitIndex(write(KEY, EDITED));
        assertHas(far, KEY, EDITED);
        assertHas(far, key(2), VALUE);
        assertThat(wire.bytes() - first).isLessThan(BYTES / 10);
        assertThat(near.meter("cinnabar.chunks.bytes")).isBetween(BYTES + 100L, BYTES * 11L / 10);

        root.write(List.of(new Op.Delete(key(2))));
        soon().until(() -> far.meter("cinnabar.chunks.bytes") == EDITED.length);
        root.write(List.of(new Op.Delete(KEY)));
        soon().until(() -> far.meter("cinnabar.chunks") == 0);
        awaitEqualToRoot(near, far);
    }

    @Test
    void aProxyGetsOnlyTheChunksThatItReadsAndItsSiteGetsThemOnce() {
        Embedded relay = cluster.start(
                "relay", relay(AMPLE_CACHE, new RelaySettings("site", 1, 2, true, true, 1 << 30), root.address()));
        Wire idleWire = cluster.wireTo(relay);
        Embedded reader = cluster.start("reader", proxy(AMPLE_CACHE, relay.address()));
        Embedded idle = cluster.start("idle", proxy(AMPLE_CACHE, idleWire.address()));
        long index = write(KEY, VALUE);
        Stream.of(reader, idle).forEach(node -> node.awaitIndex(index));

        assertThat(assertRange(reader, BYTES / 3)).isEqualTo(Tier.L3);
        assertThat(assertRange(reader, BYTES / 3)).isEqualTo(Tier.L1);
        assertThat(root.meter("cinnabar.chunks.served.bytes")).isBetween(100L, (long) Chunker.CHUNK_BYTES_MAX);
        assertThat(assertHas(reader, KEY, VALUE)).isEqualTo(Tier.L3);
        // The log follows any prefetch on the same connection.
        idle.awaitIndex(fill(1, "small"));
        assertThat(idleWire.bytes()).isLessThan(Chunker.CHUNK_BYTES_MIN * 4L);
        assertThat(idle.meter("cinnabar.prefetch.received")).as("the list").isLessThanOrEqualTo(1);

        // More readers than may fetch at once.
        Stream.generate(() -> idle.node().reads().read(List.of(KEY)))
                .limit(3)
                .toList()
                .forEach(CompletableFuture::join);
        assertThat(idle.meter("cinnabar.loaded.bytes", "tier", "l2")).isGreaterThanOrEqualTo(BYTES);
        assertThat(root.meter("cinnabar.chunks.served.bytes")).isEqualTo(BYTES);

        assertHas(reader.awaitIndex(write(KEY, EDITED)), KEY, EDITED);
        assertThat(root.meter("cinnabar.chunks.served.bytes")).isLessThan(BYTES * 11L / 10);

        idle.awaitIndex(reader.status().head().index());
        assertRange(idle, 0);
        Stream.of(relay, reader).forEach(Embedded::stop);
        assertThat(assertHas(reader.start(), KEY, EDITED)).isEqualTo(Tier.L1);
        assertThat(assertRange(idle, 0)).isEqualTo(Tier.L1);
        assertThatThrownBy(() -> idle.get(KEY)).hasMessageContaining("cannot be fetched");
    }

    @Test
    void aCopyGetsTheChunksOfItsRowsAndOfTheLogThatItReplays() {
        byte[] early = noise(2, Limits.INLINE_BYTES_MAX + 1);
        byte[] late = noise(3, Limits.INLINE_BYTES_MAX + 1);
        write(key(0), early);
        for (int number = 1; number <= 3; number++) write(key(number), VALUE);
        Wire wire = cluster.wireTo(root);
        var lmdb = new ReplicaSettings(1, null, EngineKind.LMDB, Delay.NONE, null);
        Embedded copy = cluster.start(
                "copy",
                with(
                        copyingAt(4 << 20),
                        (context, peer) ->
                                ReplicaNode.start(context, LONG_RETENTION, List.of(wire.address()), peer, lmdb)));

        soon().until(() -> copy.meter("cinnabar.copy.bytes") > 2L * early.length);
        wire.hold();
        long index = write(key(0), late);
        wire.cut();
        wire.release();
        copy.awaitIndex(index);

        assertHas(copy, key(0), late);
        assertHas(copy, key(3), VALUE);
        assertThat(copy.meter("cinnabar.copy.bytes") + copy.meter("cinnabar.chunks.received.bytes"))
                .isLessThan((early.length + late.length + BYTES) * 11L / 10);
        awaitEqualToRoot(copy);
    }
}
