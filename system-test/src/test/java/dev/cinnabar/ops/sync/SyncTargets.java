package dev.cinnabar.ops.sync;

import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;
import java.util.TreeSet;

/** The list of files that {@code cinnabar sync} keeps in its folder. */
public final class SyncTargets {
    private SyncTargets() {}

    public static List<Target> all() {
        var files = new TreeSet<>(List.of("a.conf", "zones/b é"));
        return List.of(Codec.of(bytes -> Manifest.decode(bytes).orElse(null), Manifest::encode)
                .target("sync-manifest", (Arbitrary any) -> new Manifest(any.of(byte[].class), files, true)));
    }
}
