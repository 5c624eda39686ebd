package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.store.state.Draft;
import org.jspecify.annotations.Nullable;

/** The {@link RolloutState} as a note beside the key space, which is absent until the first order. */
final class RolloutNote {
    static final byte[] NAME = "rollout".getBytes(UTF_8);

    //   format u8 | state (see RolloutState) | crc
    private static final int FORMAT = 1;

    private RolloutNote() {}

    static Outcome carryOut(RolloutOrder order, long nowMillis, Draft draft) {
        Head head = draft.head();
        RolloutState before = decode(draft.note(NAME));
        RolloutState after;
        if (order instanceof RolloutOrder.Hold hold) {
            after = before.held(nowMillis, head.index(), hold.reason());
        } else if (order instanceof RolloutOrder.Release release) {
            long through = release.equals(RolloutOrder.Release.ALL) ? head.index() : release.through();
            if (through > head.index()) return notYetWritten(through, head);
            after = before.released(through);
        } else {
            after = before.resumed(head.index());
        }
        boolean changed = !after.equals(before);
        if (changed) draft.note(NAME, encode(after));
        return Outcome.done(head, changed);
    }

    /** Takes over the orders of a mirror's source. Returns false if later ones are here already. */
    static boolean adopt(RolloutState heard, Draft draft) {
        long serial = decode(draft.note(NAME)).serial();
        if (heard.serial() > serial) draft.note(NAME, encode(heard));
        return heard.serial() >= serial;
    }

    static RolloutState decode(byte @Nullable [] note) {
        if (note == null) return RolloutState.INITIAL;
        ByteReader in = ByteReader.checked(note, "the note of the rollout");
        in.requireFormat(FORMAT);
        return RolloutState.read(in);
    }

    static byte[] encode(RolloutState state) {
        var out = new ByteWriter().u8(FORMAT);
        state.writeTo(out);
        return out.toCheckedBytes();
    }

    /** A release cannot be taken back, so one mistyped index would switch the rings off for good. */
    private static Outcome notYetWritten(long through, Head head) {
        return new Outcome.Refused(
                ErrorCode.CONFLICT,
                "nothing was released: the log ends at index %d, before %d; give the index that the write printed"
                        .formatted(head.index(), through));
    }
}
