package dev.cinnabar.proxy.cache;

import dev.cinnabar.core.Shard;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The rows of a cache. */
public final class CacheTargets {
    private CacheTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.of(Use::decode, Use::encode).target("cache-use", Use.class),
                Codec.checked(Totals::decode, Totals::encode).target("cache-totals", CacheTargets::totals));
    }

    private static Totals totals(Arbitrary any) {
        var totals = new Totals();
        totals.lastStamp = any.of(Long.class);
        totals.shelvedBy = new Shard(1, 4);
        totals.of(any.of(Shelf.class)).add(any.of(Long.class), any.of(Long.class));
        return totals;
    }
}
