package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.read.Step;
import dev.cinnabar.gateway.json.EventJson;
import java.util.List;

/**
 * The text that takes a watcher from one position to a later one. It is empty if nothing in between concerns the
 * watcher. Otherwise its last line, once whole, names {@code to}'s index.
 */
record Passage(Topic topic, Position from, Position to, byte[] text) {
    /** A passage ends with the event that takes it past this. So a watcher that stops reading holds little. */
    static final int BYTES = 32 << 10;

    /** {@code steps} start at {@code from}'s index. */
    static Passage render(Topic topic, Position from, List<Step> steps) {
        var text = new EventJson();
        Position at = from;
        long toldIndex = from.index();
        for (Step step : steps) {
            long index = step.index();
            boolean open = at.isMidLine();
            for (int i = at.ops(); i < step.events().size(); i++) {
                Step.Event event = step.events().get(i);
                if (!topic.prefix().covers(event.op().key())) continue;
                if (text.size() >= BYTES) {
                    return new Passage(topic, from, open ? new Position(at.index(), i) : at, text.toBytes());
                }
                text.ascii(open ? "," : topic.format().open(topic.database(), index))
                        .event(event.op(), event.index());
                open = true;
            }
            at = Position.after(index);
            if (!open) continue;
            text.ascii(topic.format().close());
            toldIndex = index;
            if (text.size() >= BYTES) break;
        }
        if (text.size() > 0 && toldIndex < at.index()) {
            text.ascii(topic.format().progress(topic.database(), at.index()));
        }
        return new Passage(topic, from, at, text.toBytes());
    }
}
