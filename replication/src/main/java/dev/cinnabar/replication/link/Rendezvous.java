package dev.cinnabar.replication.link;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Weighted rendezvous hashing. Every node ranks upstreams for a key in the same order, so each
 * upstream's cache sees its own share of the keys, and losing one moves only that share.
 */
public final class Rendezvous {
    private Rendezvous() {}

    public static List<Upstream> rank(List<Upstream> upstreams, long hash) {
        if (upstreams.size() < 2) return upstreams;
        var ranked = new ArrayList<>(upstreams);
        ranked.sort(Comparator.comparingDouble(
                upstream -> cost(hash, upstream.nodeId(), upstream.identity().weight())));
        return ranked;
    }

    /** An exponential variable with rate {@code weight}: the chance of being the least is the share of the weight. */
    static double cost(long hash, long nodeId, int weight) {
        return -Math.log(1 - new SplittableRandom(hash ^ nodeId).nextDouble()) / weight;
    }
}
