package dev.cinnabar.bridge.cluster;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.replication.counts.Outflow;
import dev.cinnabar.replication.follow.Tapping;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.Message;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings a mirror the copy, the log and the heartbeats of one upstream. */
final class Reflection {
    /** Each beat is a Raft entry on the mirror, and a consistent read there waits for up to two. */
    private static final Duration BEAT_PERIOD = Duration.ofMillis(250);

    private static final Logger LOG = LoggerFactory.getLogger(Reflection.class);

    /**
     * A heartbeat, and a question to the source that was asked after the mirror's {@code turn}. They become a beat once
     * the mirror has the indexes that they name.
     */
    private record Claim(long index, Freshness freshness, long turn, CompletableFuture<Long> committed) {}

    private final Tapping source;
    private final Turns turns;
    private @Nullable Claim claim;
    private long nextClaimNanos = System.nanoTime();
    private long toldAsOfMillis = -1;

    Reflection(Tapping source, Turns turns) {
        this.source = source;
        this.turns = turns;
    }

    /** Ends only by throwing. */
    void run() throws IOException, Overtaken {
        while (turns.standing().phase() == Phase.COPYING) copyPage();
        LOG.info(
                "the copy is whole; following the log from index {}",
                turns.head().index());
        var outflow = Outflow.toMirror();
        while (true) {
            outflow.tellIfDue(source.upstream());
            beatIfDue();
            long restNanos = claim == null ? nextClaimNanos - System.nanoTime() : BEAT_PERIOD.toNanos();
            sendRecords(Long.MAX_VALUE, Duration.ofNanos(Math.max(0, restNanos)));
        }
    }

    private void copyPage() throws IOException, Overtaken {
        LogMessage.Rows page = source.page(turns.standing().copiedThrough(), true, turns.head());
        while (turns.head().index() < page.head().index())
            sendRecords(page.head().index(), BEAT_PERIOD);
        turns.make(new Move.Rows(page), source);
    }

    /** One offer of what has arrived. It ends at a record with chunks, so that the mirror holds those of only one. */
    private void sendRecords(long throughIndex, Duration patience) throws IOException, Overtaken {
        var records = new ArrayList<LogRecord>();
        long bytes = 0;
        for (List<LogRecord> step : source.stepsAfter(turns.head(), patience)) {
            if (step.size() > 1) throw new IOException("the " + source + " has joined a delayed ring");
            LogRecord record = step.get(0);
            bytes += record.bytes().length;
            if (record.index() > throughIndex || (!records.isEmpty() && bytes > LogMessage.BATCH_BYTES)) break;
            records.add(record);
            if (!record.chunkLists().isEmpty()) break;
        }
        if (!records.isEmpty()) turns.make(new Move.Records(records), source);
    }

    private void beatIfDue() throws IOException, Overtaken {
        if (claim == null && System.nanoTime() - nextClaimNanos >= 0) claim = ask();
        Claim pending = claim;
        if (pending == null || !pending.committed().isDone()) return;
        boolean confirmed = !pending.committed().isCompletedExceptionally();
        long index = Math.max(pending.index(), confirmed ? pending.committed().join() : 0);
        if (turns.head().index() < index) return;
        claim = null;
        long asOfMillis = pending.freshness().asOfMillis();
        // With nothing new to tell it keeps still, so that a bridge with a better upstream can take over.
        if (!confirmed && asOfMillis <= toldAsOfMillis) return;
        toldAsOfMillis = asOfMillis;
        turns.make(
                new Move.Beat(
                        index,
                        asOfMillis,
                        confirmed ? pending.turn() : 0,
                        pending.freshness().rollout()),
                source);
    }

    private Claim ask() throws IOException {
        nextClaimNanos = System.nanoTime() + BEAT_PERIOD.toNanos();
        Message.Heartbeat heartbeat = source.upstream().heartbeat();
        return new Claim(
                requireNonNull(heartbeat.head()).index(),
                heartbeat.freshness(),
                turns.standing().turn(),
                source.committedIndex());
    }
}
