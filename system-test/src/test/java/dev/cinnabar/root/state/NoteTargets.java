package dev.cinnabar.root.state;

import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The notes that a root keeps beside its keys. */
public final class NoteTargets {
    private NoteTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.checked(Position::decode, Position::encode).target("raft-position", Position.class),
                Codec.checked(RolloutNote::decode, RolloutNote::encode).target("rollout-note", RolloutState.class),
                Codec.checked(MirrorState::decode, MirrorState::encode).target("mirror-note", MirrorState.class),
                Codec.checked(note -> PositionsNote.decode(note).values(), PositionsNote::encode)
                        .target("positions-note", (Arbitrary any) -> any.list(Positions.Held.class)));
    }
}
