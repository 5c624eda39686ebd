package dev.cinnabar.root.raft;

import static org.assertj.core.api.Assertions.assertThat;

import com.alipay.sofa.jraft.conf.ConfigurationManager;
import com.alipay.sofa.jraft.entity.EnumOutter.EntryType;
import com.alipay.sofa.jraft.entity.LogEntry;
import com.alipay.sofa.jraft.entity.LogId;
import com.alipay.sofa.jraft.entity.codec.v2.LogEntryV2CodecFactory;
import com.alipay.sofa.jraft.option.LogStorageOptions;
import com.alipay.sofa.jraft.option.RaftOptions;
import dev.cinnabar.store.engine.RocksLibrary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RaftLogTest {
    @TempDir
    Path directory;

    private RaftLog log;

    @BeforeEach
    void fill() {
        assertThat(open()).isTrue();
        for (long index = 1; index <= 5; index++) append(index, 1);
    }

    @AfterEach
    void close() {
        log.shutdown();
    }

    @Test
    void forgetsEntriesThatANewLeaderOverrules() {
        log.truncateSuffix(3);
        append(4, 2);
        assertThat(log.getEntry(4).getId().getTerm()).isEqualTo(2);
        assertThat(log.getEntry(5)).isNull();
    }

    @Test
    void holdsNoEntryAfterAResetAndARestart() {
        assertThat(log.reset(4)).isTrue();
        log.shutdown();
        assertThat(open()).isTrue();
        assertThat(log.getFirstLogIndex()).isEqualTo(4);
        assertThat(log.getLastLogIndex()).isLessThan(4);
    }

    @Test
    void doesNotOpenWithADamagedEntry() throws IOException {
        log.shutdown();
        try (Stream<Path> files = Files.list(directory)) {
            Path written = files.filter(file -> file.toString().endsWith(".log"))
                    .findFirst()
                    .orElseThrow();
            byte[] bytes = Files.readAllBytes(written);
            bytes[20] ^= 1;
            Files.write(written, bytes);
        }
        assertThat(open()).isFalse();
    }

    private boolean open() {
        RocksLibrary.load();
        var options = new LogStorageOptions();
        options.setGroupId("test");
        options.setConfigurationManager(new ConfigurationManager());
        options.setLogEntryCodecFactory(LogEntryV2CodecFactory.getInstance());
        log = RaftLog.in(directory, new RaftOptions());
        return log.init(options);
    }

    private void append(long index, long term) {
        var entry = new LogEntry(EntryType.ENTRY_TYPE_DATA);
        entry.setId(new LogId(index, term));
        entry.setData(ByteBuffer.wrap(new byte[] {1, 2, 3}));
        assertThat(log.appendEntries(List.of(entry))).isEqualTo(1);
    }
}
