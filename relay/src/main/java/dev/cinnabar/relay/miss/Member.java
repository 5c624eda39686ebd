package dev.cinnabar.relay.miss;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import dev.cinnabar.replication.serve.Downstream;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Machine;
import java.util.concurrent.TimeUnit;

/** A connected proxy or relay of the data centre, which holds the shard that its name falls into. */
public final class Member {
    /** After a lookup that it failed or was slow at, so that one sick host costs one short wait now and then. */
    private static final long REST_NANOS = TimeUnit.SECONDS.toNanos(2);
    /** Two missed pings. */
    private static final long SILENT_NANOS = TimeUnit.MILLISECONDS.toNanos(2500);

    private final Downstream peer;
    private final Machine machine;
    private final long nameHash;
    private final Shard shard;
    private volatile long restUntilNanos;

    Member(Downstream peer, int shards, Machine machine) {
        this.peer = peer;
        this.machine = machine;
        restUntilNanos = machine.nanoTime();
        byte[] name = peer.identity().name().getBytes(UTF_8);
        nameHash = Key.hash(name, 0, name.length);
        shard = Shard.ofHost(peer.identity().name(), shards);
    }

    public Session session() {
        return peer.session();
    }

    Shard shard() {
        return shard;
    }

    /**
     * The holder nearest to a key shares the most leading bits of its hash. So it is in the key's shard at
     * every count at which any host is, and changing the count does not change who is asked.
     */
    long distanceTo(Key key) {
        return nameHash ^ key.hash();
    }

    boolean isWell() {
        return machine.nanoTime() - restUntilNanos >= 0 && session().silentNanos() < SILENT_NANOS;
    }

    void rest() {
        restUntilNanos = machine.nanoTime() + REST_NANOS;
    }
}
