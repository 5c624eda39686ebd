package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** One write at a time, timed from when it is sent until a reader that was already waiting has its value. */
final class WriteThenRead implements Load {
    /** Lets the reader's request arrive, and the last write's work end, before the next write is sent. */
    private static final long PAUSE_MILLIS = 1;

    @Override
    public Turn run(Api api, Duration time) throws Exception {
        try (Client writer = api.connect();
                Api.Reader reader = api.reader()) {
            var tally = new Tally(time);
            do {
                int number = api.quorum().claim(1);
                Call put = api.put(number);
                CompletableFuture<Long> arrived = reader.expect(number);
                Thread.sleep(PAUSE_MILLIS);
                long sentNanos = System.nanoTime();
                Load.await(writer.call(put));
                tally.record(Load.await(arrived) - sentNanos);
            } while (tally.hasTimeLeft());
            return tally.finish(1);
        }
    }
}
