package dev.cinnabar.bridge.cluster;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The position of a bridge from another cluster. */
public final class PlaceTargets {
    private static final byte[] PREFIX = {'p'};

    private PlaceTargets() {}

    public static List<Target> all() {
        return List.of(Codec.ofText(text -> Place.parse(text, PREFIX), Place::text)
                .orRefusing(ErrorCode.CONFLICT)
                .target(
                        "cluster-position",
                        (Arbitrary any) ->
                                new Place(any.of(Head.class), PREFIX, any.of(Place.Stage.class), any.of(Key.class))));
    }
}
