package dev.cinnabar.store.counts;

import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The manifest of a spool of counts. The pages of its runs are batches of counts. */
public final class SpoolTargets {
    private SpoolTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.checked(Manifest::decode, Manifest::encode).target("spool-manifest", SpoolTargets::manifest));
    }

    private static Manifest manifest(Arbitrary any) {
        var manifest = new Manifest(any.of(Long.class), any.of(Long.class));
        manifest.waiting.addAll(any.list(Run.class));
        manifest.parcels.addAll(any.list(Manifest.Parcel.class));
        any.list(Manifest.Mark.class).forEach(mark -> manifest.marks.put(mark.sender(), mark));
        if (manifest.waiting.isEmpty()) manifest.lost = any.of(Period.class);
        return manifest;
    }
}
