package dev.cinnabar.replica;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.store.engine.EngineKind;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * What sets one replica apart from another.
 *
 * @param weight its share of a relay's fetches, beside that relay's other replicas
 * @param adopted a database whose copy replaces any other here, once an upstream holds it
 * @param engine null keeps the directory's, and gives a new one RocksDB
 * @param delay unless it is zero, the replica heads a delayed ring
 * @param healthUrl if given, that ring advances only while this answers 200
 */
public record ReplicaSettings(
        int weight,
        @Nullable DatabaseId adopted,
        @Nullable EngineKind engine,
        Delay delay,
        @Nullable URI healthUrl) {
    public static final int DEFAULT_WEIGHT = 100;
    public static final ReplicaSettings DEFAULT = new ReplicaSettings(DEFAULT_WEIGHT, null, null, Delay.NONE, null);

    public ReplicaSettings delayed(Delay by) {
        return new ReplicaSettings(weight, adopted, engine, by, healthUrl);
    }
}
