package dev.cinnabar.core.rollout;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sum of all orders to the delayed rings. It is a state and not a stream of events, so a ring that has missed any
 * number of orders needs only the latest of these. Times are the root's.
 *
 * @param serial counts the orders that changed anything
 * @param hold null unless the rings are held
 * @param releasedThrough transactions up to this index are due, whatever the delay, the hold or a ring's health
 * @param spans the holds that have ended, oldest first
 */
public record RolloutState(long serial, @Nullable Hold hold, long releasedThrough, List<Span> spans) {
    public static final RolloutState INITIAL = new RolloutState(0, null, 0, List.of());

    /** Every heartbeat carries them all. */
    public static final int SPANS_MAX = 16;

    /**
     * A hold that is in force.
     *
     * @param index the root's when it began
     * @param reason may be empty
     */
    public record Hold(long sinceMillis, long index, String reason) {}

    /**
     * A hold that has ended. Whatever had not yet fallen due in a ring at {@code sinceMillis}, up to {@code through},
     * passes as one step: it may hold a bad change and its revert.
     *
     * @param through the root's index when the rings were resumed
     */
    public record Span(long sinceMillis, long through) {}

    public RolloutState {
        spans = List.copyOf(spans);
    }

    public boolean isHeld() {
        return hold != null;
    }

    /** A hold that is in force stays as it is. */
    public RolloutState held(long nowMillis, long index, String reason) {
        if (hold != null) return this;
        return new RolloutState(serial + 1, new Hold(nowMillis, index, reason), releasedThrough, spans);
    }

    /** {@code index} is the root's. */
    public RolloutState resumed(long index) {
        if (hold == null) return this;
        var ended = new ArrayList<>(spans);
        ended.add(new Span(hold.sinceMillis(), index));
        // Merged and not forgotten: a ring that is so far behind takes a longer step, but shows nothing that was held.
        if (ended.size() > SPANS_MAX) {
            Span oldest = ended.remove(0);
            Span next = ended.get(0);
            ended.set(0, new Span(Math.min(oldest.sinceMillis(), next.sinceMillis()), next.through()));
        }
        return new RolloutState(serial + 1, null, releasedThrough, ended);
    }

    /** A hold stays in force for all that comes later. */
    public RolloutState released(long through) {
        return through <= releasedThrough ? this : new RolloutState(serial + 1, hold, through, spans);
    }

    //   serial var | held u8 | if held: since var, index var, reason text | released through var
    //   | span count var | (since var | through var) for each
    public void writeTo(ByteWriter out) {
        out.varLong(serial).bool(hold != null);
        if (hold != null) out.varLong(hold.sinceMillis()).varLong(hold.index()).text(hold.reason());
        out.varLong(releasedThrough)
                .list(spans, (span, to) -> to.varLong(span.sinceMillis()).varLong(span.through()));
    }

    public static RolloutState read(ByteReader in) {
        return new RolloutState(
                in.varLong(),
                in.bool() ? new Hold(in.varLong(), in.varLong(), in.text()) : null,
                in.varLong(),
                in.list(SPANS_MAX, from -> new Span(from.varLong(), from.varLong())));
    }
}
