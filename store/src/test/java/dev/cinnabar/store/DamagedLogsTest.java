package dev.cinnabar.store;

import static dev.cinnabar.store.Stores.commit;
import static dev.cinnabar.store.Stores.contents;
import static dev.cinnabar.store.Stores.put;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.View;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * RocksDB takes some damage to its two logs for the torn end of a crash, and opens without the rest. What a store then
 * serves must still be the whole database at some index.
 */
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamagedLogsTest {
    private static final int HEADER_BYTES = 7;
    private static final int LENGTH_AT = 4;
    private static final int TYPE_AT = 6;
    /** The bit of a type that says that the file was reused, and that the header is longer. */
    private static final int REUSED = 4;

    @TempDir
    Path temp;

    private final Map<Long, Map<String, String>> states = new HashMap<>();

    /** Leaves in "killed" what kill -9 leaves of a replica that has taken a copy, and then some transactions. */
    @BeforeEach
    void copyAndFollow() throws IOException {
        try (var sourceData = DataDirectory.open(temp.resolve("source"), Role.REPLICA);
                var source = new Store(sourceData, 1 << 20);
                var data = DataDirectory.open(temp.resolve("running"), Role.REPLICA);
                var store = new Store(data, 1 << 20)) {
            source.create(DatabaseId.random());
            commit(source, put("a", "1"), put("b", "1"));
            Copy copy = store.startCopy(source.head());
            try (View view = source.view()) {
                copy.add(view.page(null, true, 1 << 20));
            }
            store.finishCopy(copy);
            states.put(1L, contents(store));
            for (String key : List.of("b", "c"))
                states.put(commit(store, put(key, "2")).index(), contents(store));
            copyTree(data.path(), temp.resolve("killed"));
        }
    }

    @Test
    void aDamagedWriteAheadLogNeverLeadsBackIntoTheCopy() throws IOException {
        Path log = find("\\d+\\.log");
        List<Integer> records = records(log);
        assertThat(records).hasSizeGreaterThan(1);
        for (int record : records) flipAndOpen(log, record + HEADER_BYTES, 1);
    }

    @Test
    void damageToTheHeadersInTheManifestIsNoticed() throws IOException {
        Path manifest = find("MANIFEST-\\d+");
        List<Integer> records = records(manifest);
        assertThat(records).hasSizeGreaterThan(5);
        for (int record : records) {
            assertThat(flipAndOpen(manifest, record + LENGTH_AT + 1, 0x40)).isFalse();
            assertThat(flipAndOpen(manifest, record + TYPE_AT, REUSED)).isFalse();
        }
    }

    @Test
    void aWrongTypeInTheWriteAheadLogIsDamageAndNoEndlessLoop() throws IOException {
        Path log = find("\\d+\\.log");
        assertThat(flipAndOpen(log, records(log).get(1) + TYPE_AT, REUSED)).isFalse();
    }

    @Test
    void aManifestThatACrashHasTornStillOpens() throws IOException {
        Path manifest = temp.resolve("killed").resolve(find("MANIFEST-\\d+"));
        byte[] whole = Files.readAllBytes(manifest);
        List<Integer> records = records(find("MANIFEST-\\d+"));
        int last = records.get(records.size() - 1);
        for (byte[] end : List.of(Arrays.copyOfRange(whole, last, whole.length - 1), new byte[3], new byte[40])) {
            Files.write(
                    manifest,
                    ByteBuffer.allocate(whole.length + end.length)
                            .put(whole)
                            .put(end)
                            .array());
            assertThat(flipAndOpen(find("MANIFEST-\\d+"), 0, 0)).isTrue();
        }
    }

    /** Whether the store has a state, which must then be right. */
    private boolean flipAndOpen(Path file, int offset, int bits) throws IOException {
        Path trial = temp.resolve("trial");
        DurableFiles.deleteTree(trial);
        copyTree(temp.resolve("killed"), trial);
        byte[] bytes = Files.readAllBytes(trial.resolve(file));
        bytes[offset] ^= (byte) bits;
        Files.write(trial.resolve(file), bytes);
        try (var data = DataDirectory.open(trial, Role.REPLICA);
                var store = new Store(data, 1 << 20)) {
            if (store.head() == null) return false;
            assertThat(contents(store))
                    .as("with byte %d of %s changed", offset, file)
                    .isEqualTo(states.get(store.head().index()));
            return true;
        }
    }

    /** Where each record of a short log begins. */
    private List<Integer> records(Path file) throws IOException {
        var log = ByteBuffer.wrap(Files.readAllBytes(temp.resolve("killed").resolve(file)))
                .order(ByteOrder.LITTLE_ENDIAN);
        var starts = new ArrayList<Integer>();
        for (int at = 0; at < log.limit(); at += HEADER_BYTES + log.getChar(at + LENGTH_AT)) starts.add(at);
        return starts;
    }

    /** The newest such file, relative to the data directory. */
    private Path find(String name) throws IOException {
        try (Stream<Path> files = Files.walk(temp.resolve("killed"))) {
            return files.filter(file -> file.getFileName().toString().matches(name))
                    .map(temp.resolve("killed")::relativize)
                    .max(Path::compareTo)
                    .orElseThrow();
        }
    }

    private static void copyTree(Path from, Path to) throws IOException {
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) Files.copy(file, to.resolve(from.relativize(file)));
        }
    }
}
