package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.time.Instant;
import java.util.HashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Applies a master's log from a position on.
 *
 * <p>A master serves any timestamp without complaint: one from a deleted file, from the future or from another server. So
 * the last applied record is asked for once more, and nothing is applied until it has come. Only records move the
 * position, because a heartbeat's timestamp can overtake a record that the master has yet to flush.
 */
record Following(KtSettings settings, Translation translation, Progress progress) {
    private static final Logger LOG = LoggerFactory.getLogger(Following.class);
    /** Five seconds' worth. A master that has the record sends it before any heartbeat. */
    private static final int EARLY_HEARTBEATS_MAX = 50;

    /** Ends only by throwing. */
    void run() throws IOException, Overtaken {
        KtPosition start = progress.position();
        long after = start.anchored() ? start.timestamp() - 1 : start.timestamp();
        try (var stream = UpdateStream.open(settings, UpdateStream.Origins.OTHERS, after, progress.sink())) {
            if (start.anchored()) awaitRecord(stream, start.timestamp());
            LOG.info(
                    "following database {} of {} after timestamp {}",
                    settings.database(),
                    settings.master(),
                    start.timestamp());
            applyAll(stream, start.timestamp());
        }
    }

    private void awaitRecord(UpdateStream stream, long timestamp) throws IOException, Overtaken {
        for (int heartbeats = 0; heartbeats < EARLY_HEARTBEATS_MAX; ) {
            Frame frame = stream.next();
            if (frame instanceof Frame.Update && frame.timestamp() == timestamp) return;
            if (frame.timestamp() >= timestamp) break;
            if (frame instanceof Frame.Heartbeat) heartbeats++;
        }
        throw new CinnabarException(
                ErrorCode.GONE,
                ("the log of %s lacks the last record that was applied, at timestamp %d (%s), so updates may be missing: its files"
                                + " were deleted, or this is another server. Run `cinnabar bridge forget`, then start with --load --prune")
                        .formatted(settings.master(), timestamp, Instant.EPOCH.plusNanos(timestamp)));
    }

    private void applyAll(UpdateStream stream, long after) throws IOException, Overtaken {
        var databases = new HashSet<>(Set.of(settings.database()));
        boolean caughtUp = false;
        boolean withheld = false;
        while (true) {
            Frame frame = stream.next();
            if (frame instanceof Frame.Update update && update.timestamp() > after) {
                if (databases.add(update.database()))
                    LOG.warn(
                            "passing over the updates of database {}; another bridge can follow it, with --db",
                            update.database());
                apply(update);
            } else if (frame instanceof Frame.Heartbeat && !caughtUp) {
                caughtUp = true;
                progress.sink().flush();
                LOG.info("caught up with {}", settings.master());
            } else if (frame instanceof Frame.Skip && !withheld) {
                withheld = true;
                LOG.error(
                        "{} withholds the records of the server with id {}; if they are wanted, load again with another --sid",
                        settings.master(),
                        settings.serverId());
            }
        }
    }

    private void apply(Frame.Update update) throws Overtaken {
        KtPosition next = progress.position().at(update.timestamp());
        if (update.database() != settings.database()) {
            progress.add(Translation.Result.NOTHING, next);
        } else if (update.change() instanceof Frame.Change.Put put) {
            progress.add(translation.stored(put.key(), put.stored(), System.currentTimeMillis()), next);
        } else if (update.change() instanceof Frame.Change.Remove remove) {
            progress.add(translation.remove(remove.key()), next);
        } else {
            LOG.info("the master was cleared; deleting every key under {}", Text.quote(settings.prefix()));
            progress.clear(next);
        }
    }
}
