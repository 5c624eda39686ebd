package dev.cinnabar.root.log;

import static org.assertj.core.api.Assertions.assertThat;

import com.alipay.sofa.jraft.conf.ConfigurationManager;
import com.alipay.sofa.jraft.entity.EnumOutter.EntryType;
import com.alipay.sofa.jraft.entity.LogEntry;
import com.alipay.sofa.jraft.entity.LogId;
import com.alipay.sofa.jraft.entity.PeerId;
import com.alipay.sofa.jraft.option.LogStorageOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RaftLogTest {
    private static final int LARGE_BYTES = 6 << 20;

    @TempDir
    Path directory;

    private final List<Throwable> failures = new ArrayList<>();
    private ConfigurationManager configurations;
    private RaftLog log;

    @BeforeEach
    void fill() {
        assertThat(open()).isTrue();
        for (long index = 1; index <= 5; index++) append(entry(index, 1, 2000));
    }

    @AfterEach
    void close() {
        log.shutdown();
    }

    @Test
    void keepsEntriesAndConfigurationsAcrossSegmentsAndRestarts() throws IOException {
        for (long index = 6; index <= 12; index++) append(entry(index, 1, LARGE_BYTES));
        var members = new LogEntry(EntryType.ENTRY_TYPE_CONFIGURATION);
        members.setId(new LogId(13, 2));
        members.setPeers(List.of(new PeerId("a", 1), new PeerId("b", 2)));
        append(members);

        assertThat(reopen()).isTrue();

        assertThat(Segment.list(directory)).containsExactly(1L, 9L, 12L);
        assertThat(log.getLastLogIndex()).isEqualTo(13);
        assertThat(log.getEntry(3)).isEqualTo(entry(3, 1, 2000));
        assertThat(log.getEntry(9)).isEqualTo(entry(9, 1, LARGE_BYTES));
        assertThat(configurations.getLastConfiguration().getConf().getPeers()).isEqualTo(members.getPeers());
    }

    @Test
    void forgetsEntriesThatANewLeaderOverrules() {
        for (long index = 6; index <= 10; index++) append(entry(index, 1, LARGE_BYTES));

        assertThat(log.truncateSuffix(3)).isTrue();
        assertThat(log.getEntry(5)).isNull();
        append(entry(4, 2, 2000));

        assertThat(reopen()).isTrue();
        assertThat(log.getLastLogIndex()).isEqualTo(4);
        assertThat(log.getEntry(4).getId().getTerm()).isEqualTo(2);
    }

    @Test
    void deletesTheSegmentsThatASnapshotCovers() throws IOException {
        for (long index = 6; index <= 12; index++) append(entry(index, 1, LARGE_BYTES));

        assertThat(log.truncatePrefix(11)).isTrue();
        assertThat(Segment.list(directory)).containsExactly(9L, 12L);

        assertThat(log.truncatePrefix(50)).isTrue();
        append(entry(50, 3, 10));
        assertThat(reopen()).isTrue();
        assertThat(log.getFirstLogIndex()).isEqualTo(50);
        assertThat(log.getLastLogIndex()).isEqualTo(50);
    }

    @Test
    void holdsNoEntryAfterAResetAndARestart() {
        assertThat(log.reset(4)).isTrue();

        assertThat(reopen()).isTrue();
        assertThat(log.getFirstLogIndex()).isEqualTo(4);
        assertThat(log.getLastLogIndex()).isLessThan(4);
    }

    @Test
    void dropsALastWriteThatLostAnyOneSector() throws IOException {
        int start = end();
        byte[] mark = Files.readAllBytes(SyncedMark.path(directory));
        append(entry(6, 1, 2000), entry(7, 1, 2000));
        int end = end();
        byte[] whole = Files.readAllBytes(file());
        for (int from = start, to; from < end; from = to) {
            to = (from / 512 + 1) * 512;
            byte[] torn = whole.clone();
            Arrays.fill(torn, from, to, (byte) 0);
            Files.write(file(), torn);
            Files.write(SyncedMark.path(directory), mark);

            assertThat(reopen()).as("without the sector at %d", from).isTrue();
            long last = log.getLastLogIndex();
            assertThat(last).isBetween(5L, 6L);
            append(entry(last + 1, 2, 2000));
            assertThat(reopen()).isTrue();
            assertThat(log.getLastLogIndex()).isEqualTo(last + 1);
        }
    }

    @Test
    void refusesAFlippedBitInAnyEntryAndLeavesTheFileAlone() throws IOException {
        int end = end();
        byte[] whole = Files.readAllBytes(file());
        for (int at = 0; at < end; at += 13) {
            byte[] damaged = whole.clone();
            damaged[at] ^= 4;
            Files.write(file(), damaged);

            assertThat(reopen()).as("with a bit flipped at %d", at).isFalse();
            assertThat(Files.mismatch(file(), Files.write(directory.resolve("expected"), damaged)))
                    .isEqualTo(-1);
        }
        assertThat(failures.get(0)).hasMessageContaining("entry 1 in " + file() + " is damaged");
    }

    @Test
    void refusesABlankSectorInAnEntryThatWasSynced() throws IOException {
        byte[] bytes = Files.readAllBytes(file());
        Arrays.fill(bytes, 2048, 2560, (byte) 0);
        Files.write(file(), bytes);

        assertThat(reopen()).isFalse();
    }

    @Test
    void refusesALastSegmentThatWasCutShortOrRemoved() throws IOException {
        byte[] whole = Files.readAllBytes(file());
        for (int length : new int[] {end() - 1, end() / 5 * 4, 0}) {
            Files.write(file(), Arrays.copyOf(whole, length));
            assertThat(reopen()).as("cut to %d bytes", length).isFalse();
        }
        Files.delete(file());
        assertThat(reopen()).isFalse();
    }

    @Test
    void refusesAMissingSegment() throws IOException {
        for (long index = 6; index <= 12; index++) append(entry(index, 1, LARGE_BYTES));
        Files.delete(Segment.path(directory, 9));

        assertThat(reopen()).isFalse();
        assertThat(failures.get(0)).hasMessageContaining("entry 9 ");
    }

    @Test
    void staysReadableAfterAReaderIsInterrupted() {
        assertThat(reopen()).isTrue();
        Thread.currentThread().interrupt();
        LogEntry read = log.getEntry(2);
        assertThat(Thread.interrupted()).isTrue();

        assertThat(read).isEqualTo(entry(2, 1, 2000));
        append(entry(6, 1, 10));
    }

    private Path file() {
        return Segment.path(directory, 1);
    }

    private int end() throws IOException {
        List<Integer> offsets = Recovery.of(Files.readAllBytes(file()), 1).offsets();
        return offsets.get(offsets.size() - 1);
    }

    private boolean reopen() {
        log.shutdown();
        return open();
    }

    private boolean open() {
        configurations = new ConfigurationManager();
        var options = new LogStorageOptions();
        options.setConfigurationManager(configurations);
        log = new RaftLog(directory, failures::add);
        return log.init(options);
    }

    private void append(LogEntry... entries) {
        assertThat(log.appendEntries(List.of(entries))).isEqualTo(entries.length);
    }

    private static LogEntry entry(long index, long term, int bytes) {
        byte[] data = new byte[bytes];
        Arrays.fill(data, (byte) index);
        var entry = new LogEntry(EntryType.ENTRY_TYPE_DATA);
        entry.setId(new LogId(index, term));
        entry.setData(ByteBuffer.wrap(data));
        return entry;
    }
}
