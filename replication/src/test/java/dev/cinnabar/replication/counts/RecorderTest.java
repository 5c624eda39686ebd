package dev.cinnabar.replication.counts;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.RealMachine;
import dev.cinnabar.store.counts.Period;
import dev.cinnabar.store.counts.Spool;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.memory.MemoryTier;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RecorderTest {
    private static final long MIDNIGHT = 100 * Recorder.DAY_MILLIS;
    private static final long START = MIDNIGHT - 5000;
    private static final Key KEY = Key.of("a");

    private final MemoryTier memory = new MemoryTier(MemoryTier.BYTES_MIN);
    private long nowMillis = START;
    private Path directory;
    private Spool spool;
    private Recorder recorder;
    private long workedNanos;
    private long restedNanos;

    /** Each look at its clock takes a microsecond. */
    private final Machine machine = new RealMachine() {
        @Override
        public long millis() {
            return nowMillis;
        }

        @Override
        public long nanoTime() {
            workedNanos += 1000;
            return workedNanos + restedNanos;
        }

        @Override
        public void rest(long nanos) {
            restedNanos += nanos;
        }
    };

    @BeforeEach
    void open(@TempDir Path data) {
        directory = data.resolve("counts");
        spool = new Spool(directory, 1 << 30, new DiskSpace(data, 0L), machine, lost -> span(Span.Kind.LOST, lost));
        recorder = new Recorder(memory, spool, true, RecorderTest::span, () -> "ams", machine, null, () -> {});
    }

    @Test
    void theRoundAtMidnightClosesTheOldDay() {
        readAndRecordAt(MIDNIGHT + 3);
        readAndRecordAt(MIDNIGHT + 100);
        assertThat(spooled())
                .containsExactly(
                        new KeyReads("ams", 99, KEY, 1, 1),
                        new KeyReads("ams", 100, KEY, 1, 1),
                        span(Span.Kind.COUNTED, new Period(START, MIDNIGHT + 100)));
    }

    @Test
    void aClockThatStepsBackLosesNothing() {
        readAndRecordAt(START + 1000);
        readAndRecordAt(START - 60_000);
        assertThat(spooled())
                .containsExactly(
                        new KeyReads("ams", 99, KEY, 2, 1), span(Span.Kind.COUNTED, new Period(START, START + 1000)));
    }

    @Test
    void aRoundThatCannotBeWrittenIsReportedByTheNext() throws IOException {
        Files.createFile(directory);
        readAndRecordAt(START + 1000);
        Files.delete(directory);
        readAndRecordAt(START + 2000);
        assertThat(recorder.losses()).isEqualTo(1);
        assertThat(spooled())
                .containsExactly(
                        new KeyReads("ams", 99, KEY, 1, 1),
                        span(Span.Kind.COUNTED, new Period(START + 1000, START + 2000)),
                        span(Span.Kind.LOST, new Period(START, START + 1000)));
    }

    @Test
    void aLargeRoundLeavesMostOfItsCoreToReaders() {
        readManyKeys();
        readAndRecordAt(START + 1000);

        assertThat(restedNanos).isGreaterThan(5 * workedNanos);
    }

    @Test
    void aNodeThatIsStoppingTakesNoRests() {
        readManyKeys();
        recorder.hurry();

        assertThat(recorder.recordStop()).isEqualTo(START);
        assertThat(restedNanos).isZero();
    }

    private void readManyKeys() {
        for (int i = 0; i < 5000; i++) memory.tally().add(Key.of("k" + i), 1, 1);
    }

    private void readAndRecordAt(long millis) {
        memory.tally().add(KEY, 1, 1);
        nowMillis = millis;
        recorder.recordIfDue(List.of());
    }

    private List<CountRow> spooled() {
        return new SpoolFeed(spool, Runnable::run)
                .next()
                .join()
                .map(CountBatch::rows)
                .orElseThrow();
    }

    private static Span span(Span.Kind kind, Period period) {
        return new Span(1, "node", "ams", START, kind, period.fromMillis(), period.toMillis());
    }
}
