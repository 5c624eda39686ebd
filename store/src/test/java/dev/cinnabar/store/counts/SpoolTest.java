package dev.cinnabar.store.counts;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.store.files.DiskSpace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
    private static final long AMPLE = 1 << 30;
    private static final Spool.Receiver UP = new Spool.Receiver(1, 11);
    private static final Spool.Receiver OTHER = new Spool.Receiver(2, 22);

    @TempDir
    Path directory;

    private long nowMillis = 1;

    @Test
    void mergesManyRunsAndSendsSpansLast() {
        Spool spool = open("a", AMPLE);
        for (int round = 0; round < 20; round++) {
            var rows = new ArrayList<>(reads(0, 10, 1));
            rows.add(span(Span.Kind.COUNTED, new Period(round, round + 1)));
            spool.add(rows, new Period(round, round + 1));
        }
        var expected = new ArrayList<>(reads(0, 10, 20));
        expected.add(span(Span.Kind.COUNTED, new Period(0, 20)));
        assertThat(drain(spool, UP)).isEqualTo(expected);
        assertThat(spool.bytes()).isZero();
        assertThat(directory.resolve("a").toFile().list()).containsExactly("manifest");
    }

    @Test
    void aBatchArrivesOnceWhoeverCrashesWhenever() {
        open("below", AMPLE).add(reads(0, 20_000, 1), new Period(0, 1));
        open("below", AMPLE).seal(UP);
        // Each life of the sender gets one page further, and never hears the last answer.
        int pages = 1;
        for (boolean more = true; more; pages++) {
            Spool below = open("below", AMPLE);
            for (int page = 0; page < pages && more; page++) {
                CountBatch batch = below.next(UP.node());
                more = batch != null;
                if (batch == null) break;
                open("above", AMPLE).take(CountBatch.decode(batch.encode()));
                if (page < pages - 1) below.acknowledge(UP.node(), batch.number());
            }
        }
        assertThat(pages).isGreaterThan(3);
        assertThat(drain(open("above", AMPLE), UP)).isEqualTo(reads(0, 20_000, 1));
    }

    @Test
    void aParcelStaysWithItsReceiverUntilItBecomesAGap() {
        Spool spool = open("a", AMPLE);
        spool.add(reads(0, 1, 1), new Period(10, 20));
        spool.seal(UP);
        long offered = requireNonNull(spool.next(UP.node())).number();
        spool.acknowledge(UP.node(), offered + 1);
        spool.add(reads(1, 2, 1), new Period(20, 30));
        assertThat(drain(open("a", AMPLE), OTHER)).isEqualTo(reads(1, 2, 1));

        spool = open("a", AMPLE);
        spool.writeOffOverdue();
        assertThat(spool.receivers()).containsExactly(UP);
        nowMillis += Spool.OFFER_MAX.toMillis() + 1;
        spool.writeOffOverdue();
        assertThat(drain(open("a", AMPLE), OTHER)).containsExactly(span(Span.Kind.LOST, new Period(10, 20)));
    }

    @Test
    void pastItsSizeTheOldestCountsBecomeAGap() throws IOException {
        Spool spool = open("a", 15_000);
        for (int round = 0; round < 10; round++) {
            spool.add(reads(round * 100, round * 100 + 100, 1), new Period(round, round + 1));
            spool.tidy();
            try (Stream<Path> files = Files.list(directory.resolve("a"))) {
                assertThat(files.mapToLong(file -> file.toFile().length()).sum())
                        .isLessThan(6000);
            }
        }
        var expected = new ArrayList<>(reads(700, 1000, 1));
        expected.add(span(Span.Kind.LOST, new Period(0, 7)));
        assertThat(drain(spool, UP)).isEqualTo(expected);
    }

    @Test
    void aDamagedRunBecomesAGapAndADamagedManifestANewSender() throws IOException {
        Spool spool = open("a", AMPLE);
        spool.add(reads(0, 5, 1), new Period(1, 2));
        spool.add(reads(5, 6, 1), new Period(2, 3));
        flipLastBit(directory.resolve("a/1.run"));
        assertThat(drain(spool, UP)).containsExactly(reads(5, 6, 1).get(0), span(Span.Kind.LOST, new Period(1, 2)));

        assertThat(open("a", AMPLE).id()).isEqualTo(spool.id());
        flipLastBit(directory.resolve("a/manifest"));
        assertThat(open("a", AMPLE).id()).isNotEqualTo(spool.id());
    }

    @Test
    void aFullDiskRefusesABatchAndDoesNotRememberIt() {
        var batch = new CountBatch(7, 1, 0, 1, reads(0, 1, 1));
        Spool full = open("a", AMPLE, Long.MAX_VALUE);
        assertThatThrownBy(() -> full.take(batch)).hasMessageContaining("nearly full");
        Spool spool = open("a", AMPLE);
        spool.take(batch);
        assertThat(drain(spool, UP)).isEqualTo(batch.rows());
    }

    @Test
    void aBatchKeepsEveryKindOfRowAndRefusesDamage() {
        List<CountRow> rows = List.of(
                new KeyReads("", 1, Key.of(new byte[] {0, -1}), Long.MAX_VALUE, 25 << 20),
                new CountRow.AbsentReads("zürich", 2, 3),
                new CountRow.Watched("ams", new byte[0], 4),
                span(Span.Kind.STOPPED, new Period(5, 5)));
        var batch = new CountBatch(-1, 2, 3, 4, rows);
        byte[] bytes = batch.encode();
        assertThat(CountBatch.decode(bytes)).isEqualTo(batch);
        for (int length = 0; length < bytes.length; length++) {
            byte[] cut = Arrays.copyOf(bytes, length);
            assertThatThrownBy(() -> CountBatch.decode(cut)).isInstanceOf(CinnabarException.class);
        }
        byte[] backwards = new CountBatch(1, 1, 0, 0, List.of(rows.get(1), rows.get(0))).encode();
        assertThatThrownBy(() -> CountBatch.decode(backwards)).hasMessageContaining("out of order");
    }

    private Spool open(String name, long bytesMax) {
        return open(name, bytesMax, 0);
    }

    private Spool open(String name, long bytesMax, long reserveBytes) {
        return new Spool(
                directory.resolve(name),
                bytesMax,
                new DiskSpace(directory, reserveBytes),
                () -> Instant.ofEpochMilli(nowMillis),
                lost -> span(Span.Kind.LOST, lost));
    }

    private static List<CountRow> drain(Spool spool, Spool.Receiver receiver) {
        var rows = new ArrayList<CountRow>();
        spool.seal(receiver);
        for (CountBatch batch; (batch = spool.next(receiver.node())) != null; ) {
            rows.addAll(batch.rows());
            spool.acknowledge(receiver.node(), batch.number());
        }
        return rows;
    }

    private static List<CountRow> reads(int from, int until, long each) {
        return IntStream.range(from, until)
                .<CountRow>mapToObj(number -> new KeyReads("ams", 1, Key.of("key" + (100_000 + number)), each, 1))
                .toList();
    }

    private static Span span(Span.Kind kind, Period period) {
        return new Span(9, "node", "ams", 0, kind, period.fromMillis(), period.toMillis());
    }

    private static void flipLastBit(Path file) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[bytes.length - 1] ^= 1;
        Files.write(file, bytes);
    }
}
