package dev.cinnabar.bridge.sink;

import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Feeds a target from a source, beginning again from the target's position after every mishap. It keeps no state of its
 * own. It runs until the source ends, something cannot be retried, or its thread is interrupted.
 */
public record Bridge(Source source, Target target, Duration window) implements Runnable {
    private static final Logger LOG = LoggerFactory.getLogger(Bridge.class);
    /** Another bridge is taken to have stopped when the position has stood still for this many windows. */
    private static final int STANDBY_WINDOWS = 4;

    @Override
    public void run() {
        var outage = new Outage();
        while (true) {
            String start = target.position();
            var sink = new Sink(target, start, window, System::nanoTime);
            try {
                IOException broken = feed(sink);
                sink.flush();
                if (broken == null) return;
                if (!sink.position().equals(start)) outage = new Outage();
                outage.waitOut("the bridge has lost its source", broken);
            } catch (Overtaken e) {
                standBy();
            }
        }
    }

    private @Nullable IOException feed(Sink sink) throws Overtaken {
        try {
            source.feed(sink);
            return null;
        } catch (IOException e) {
            return e;
        }
    }

    /** Racing the winner would be safe, but would have the source seek in its log twice a second. */
    private void standBy() {
        LOG.info("another bridge has moved the position; standing by until it stands still");
        String seen = target.position();
        while (true) {
            Pause.of(window.multipliedBy(STANDBY_WINDOWS));
            String now = target.position();
            if (now.equals(seen)) return;
            seen = now;
        }
    }
}
