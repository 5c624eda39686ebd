package dev.cinnabar.root.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.root.WholeValues;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.ChunkTotals;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import dev.cinnabar.store.state.View;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
    /** So small that a few keys make several pages. */
    private static final int PAGE_BYTES = 100;

    @TempDir
    Path temp;

    private DataDirectory data;
    private Store store;

    @BeforeEach
    void open() {
        data = DataDirectory.open(temp.resolve("old"), Role.ROOT);
        store = new Store(data, 1 << 20);
        store.create(DatabaseId.random());
    }

    @AfterEach
    void close() {
        store.close();
        data.close();
    }

    private void put(String key, String value) {
        Head head = store.head();
        int index = (int) head.index() + 1;
        List<Op> ops = List.of(Op.Put.of(Key.of(key), value.getBytes(UTF_8), -index, 9000L * index));
        var transaction = Transaction.chained(head.logHash(), index, 1000L * index, "team-" + index, ops);
        store.commit(draft -> draft.append(LogRecord.encode(transaction)));
    }

    private void fill() {
        for (int i = 0; i < 7; i++) put("key/" + i % 6, "v".repeat(i));
        store.commit(draft -> {
            for (String name : List.of("producer/a", "producer/b", "producers", "raft.position"))
                draft.note(name, name.repeat(10).getBytes(UTF_8));
        });
    }

    private Pages pages() {
        return new Pages(store.view(), 1234, PAGE_BYTES);
    }

    private List<byte[]> backUp() {
        try (Pages pages = pages()) {
            var all = new ArrayList<byte[]>();
            long offset = 0;
            for (byte[] page = pages.at(0); page.length > 0; page = pages.at(offset)) {
                all.add(page);
                offset += page.length;
            }
            return all;
        }
    }

    private static byte[] join(List<byte[]> pages) {
        var file = new ByteWriter();
        pages.forEach(file::raw);
        return file.toBytes();
    }

    private static byte[] forge(Block... blocks) {
        var file = new ByteWriter().raw(BackupFormat.preamble());
        Digest checksum = BackupFormat.FIRST_CHECKSUM;
        for (Block block : blocks) {
            BackupFormat.Frame frame = BackupFormat.pack(block, checksum);
            file.raw(frame.bytes());
            checksum = frame.checksum();
        }
        return file.toBytes();
    }

    private static BackupReader reader(byte[] file) throws IOException {
        return new BackupReader(new ByteArrayInputStream(file));
    }

    private static void assertRefused(byte[] file, String words) {
        assertThatThrownBy(() -> reader(file).check(keys -> {}))
                .isInstanceOfSatisfying(
                        CinnabarException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.DAMAGED))
                .hasMessageContaining(words);
    }

    private DatabaseId restore(byte[] file, String directory, DatabaseId given) throws IOException {
        return Restore.into(temp.resolve(directory), reader(file), given, keys -> {});
    }

    private static List<Row> rows(Store of) {
        var rows = new ArrayList<Row>();
        try (View view = of.view()) {
            view.scan(new byte[0], null, row -> {
                StoredValue value = view.liveValues(List.of(row.ref())).get(0);
                return rows.add(new Row(row.key(), row.entry(), value));
            });
        }
        return rows;
    }

    @Test
    void aRestoreHasEveryRowProducerAndPositionUnderANewId() throws IOException {
        fill();
        store.commit(draft -> draft.note("positions", "positions".repeat(10).getBytes(UTF_8)));
        DatabaseId database = restore(join(backUp()), "new", null);

        try (var directory = DataDirectory.open(temp.resolve("new"), Role.ROOT);
                var restored = new Store(directory, 1 << 20);
                View view = restored.view()) {
            assertThat(view.head().database())
                    .isEqualTo(database)
                    .isNotEqualTo(store.head().database());
            assertThat(view.head())
                    .usingRecursiveComparison()
                    .ignoringFields("database")
                    .isEqualTo(store.head());
            assertThat(rows(restored)).hasSize(6).usingRecursiveComparison().isEqualTo(rows(store));
            for (String carried : List.of("positions", "producer/a", "producer/b"))
                assertThat(view.note(carried)).asString(UTF_8).isEqualTo(carried.repeat(10));
            assertThat(view.note("producers")).isNull();
            assertThat(view.note("raft.position")).isNull();
            assertThat(directory.resolve(Restore.MARKER)).isEmptyFile();
        }
    }

    /** Two keys with one value, beside a chunk of a deleted value and one that is only held. */
    private ChunkList fillWithChunks() {
        var value = new byte[Limits.INLINE_BYTES_MAX + 1];
        new Random(1).nextBytes(value);
        var chunks = new ArrayList<Chunk>();
        ChunkList list = WholeValues.split(value, chunks::add);
        ChunkList deleted = WholeValues.split(new byte[2 * Limits.INLINE_BYTES_MAX], chunks::add);
        Chunk staged = Chunk.of(new byte[] {1});
        store.commit(draft -> {
            chunks.forEach(draft.chunks()::add);
            draft.chunks().add(staged);
            draft.chunks().hold("upload", List.of(staged.ref(), list.chunks().get(0)));
            for (Op op : List.of(
                    Op.Put.of(Key.of("a"), list, 0, 0),
                    Op.Put.of(Key.of("b"), list, 0, 0),
                    Op.Put.of(Key.of("c"), deleted, 0, 0),
                    new Op.Delete(Key.of("c")))) {
                Head head = draft.head();
                draft.append(
                        LogRecord.encode(Transaction.chained(head.logHash(), head.index() + 1, 0, "", List.of(op))));
            }
        });
        return list;
    }

    @Test
    void aBackupHasEachLiveChunkOnceAndARestoreCountsThemAnew() throws IOException {
        ChunkList list = fillWithChunks();
        byte[] file = join(backUp());
        assertThat(file.length).isBetween(list.length(), list.length() * 11 / 10);
        restore(file, "new", null);

        try (var directory = DataDirectory.open(temp.resolve("new"), Role.ROOT);
                var restored = new Store(directory, 1 << 20)) {
            assertThat(restored.ledger().chunks())
                    .isEqualTo(new ChunkTotals(list.chunks().size(), list.length()));
            try (View view = restored.view()) {
                assertThat(view.listedChunks(list.chunks())).hasSameSizeAs(list.chunks());
            }
            List<Op> deletes = List.of(new Op.Delete(Key.of("a")), new Op.Delete(Key.of("b")));
            restored.commit(draft -> draft.append(
                    LogRecord.encode(Transaction.chained(draft.head().logHash(), 5, 0, "", deletes))));
            restored.prune(Long.MAX_VALUE, 0, Long.MAX_VALUE, 0);
            assertThat(restored.ledger().chunks()).isEqualTo(ChunkTotals.NONE);
        }
    }

    @Test
    void aBackupThatLacksAChunkIsRefused() throws IOException {
        fillWithChunks();
        var blocks = new ArrayList<Block>(List.of(new Block.Start(store.head(), 0, 0)));
        reader(join(backUp())).readAll(blocks::add, keys -> {});
        blocks.add(new Block.End());
        assertThat(blocks.remove(1)).isInstanceOf(Block.Chunks.class);

        assertRefused(forge(blocks.toArray(Block[]::new)), "its chunks are not those that its values list");
    }

    @Test
    void everyFlippedByteEveryCutAndAnythingAddedIsRefused() throws IOException {
        fill();
        byte[] file = join(backUp());
        reader(file).check(keys -> {});
        for (int at = 0; at < file.length; at++) {
            assertRefused(Arrays.copyOf(file, at), at < 16 ? "not a Cinnabar backup" : "cut short");
            for (int bits : new int[] {0x01, 0x80, 0xff}) {
                byte[] flipped = file.clone();
                flipped[at] ^= (byte) bits;
                assertRefused(flipped, at < 16 ? "not a Cinnabar backup" : at == 16 ? "has format" : "damaged");
            }
        }
        assertRefused(Arrays.copyOf(file, file.length + 1), "more follows its end");
    }

    @Test
    void pagesCannotBeDroppedOrTakenFromAnotherBackup() {
        fill();
        List<byte[]> pages = backUp();
        List<byte[]> others = backUp();
        assertThat(pages.stream().mapToInt(BackupFormat::keysIn)).containsExactly(0, 0, 0, 0, 3, 3, 0);
        for (int page = 1; page < pages.size(); page++) {
            var changed = new ArrayList<>(pages);
            changed.set(page, others.get(page));
            assertRefused(join(changed), "fails its checksum");
            changed.remove(page);
            assertRefused(join(changed), "damaged");
        }
    }

    @Test
    void wrongContentsAreRefusedAlthoughTheirChecksumsAreRight() {
        put("a", "1");
        put("b", "2");
        Row a = rows(store).get(0);
        Row b = rows(store).get(1);
        var start = new Block.Start(store.head(), 0, 0);
        var end = new Block.End();
        var position = new Note("raft.position".getBytes(UTF_8), new byte[1]);

        assertRefused(forge(start, new Block.Rows(List.of(a)), end), "state digest");
        assertRefused(forge(start, new Block.Rows(List.of(b, a)), end), "out of order");
        assertRefused(
                forge(start, new Block.Rows(List.of(new Row(a.key(), a.entry(), b.value()))), end), "wrong value");
        assertRefused(forge(start, new Block.Notes(List.of(position)), end), "not a producer's");
        assertRefused(forge(start, start, end), "starts twice");
        assertRefused(forge(end), "first block");
    }

    @Test
    void pagesShowTheStateThatWasPinnedAndOneCanBeAskedForTwice() throws IOException {
        fill();
        Head pinned = store.head();
        var file = new ByteWriter();
        try (Pages pages = pages()) {
            for (byte[] page = pages.at(0); page.length > 0; page = pages.at(file.size())) {
                put("key/5", "changed at " + file.size());
                assertThat(pages.at(file.size())).isEqualTo(page);
                file.raw(page);
            }
            assertThatThrownBy(() -> pages.at(0)).hasMessageContaining("in order");
        }
        BackupReader reader = reader(file.toBytes());
        reader.check(keys -> {});
        assertThat(reader.backup().head()).isEqualTo(pinned);
    }

    @Test
    void anIdServesOnlyTheBackupThatItWasMadeFor() throws IOException {
        byte[] file = join(backUp());
        byte[] twin = join(backUp());
        DatabaseId first = restore(file, "first", null);

        assertThat(restore(file, "second", first)).isEqualTo(first);
        assertThat(restore(file, "again", null)).isNotEqualTo(first);
        assertThatThrownBy(() -> restore(twin, "no", first)).hasMessageContaining("not made for this backup");
        assertThatThrownBy(() -> restore(file, "no", store.head().database())).hasMessageContaining("needs a new one");
        assertThat(temp.resolve("no")).doesNotExist();
    }

    @Test
    void aFailedRestoreLeavesNothingAndAUsedDirectoryIsNotTouched() throws IOException {
        fill();
        byte[] file = join(backUp());
        byte[] cut = Arrays.copyOf(file, file.length - 1);
        Path mount = Files.createDirectory(temp.resolve("mount"));

        assertThatThrownBy(() -> restore(cut, "absent", null)).hasMessageContaining("cut short");
        assertThatThrownBy(() -> restore(cut, "mount", null)).hasMessageContaining("cut short");
        assertThat(temp.resolve("absent")).doesNotExist();
        assertThat(mount).isEmptyDirectory();

        Files.writeString(mount.resolve("current"), "mine");
        assertThatThrownBy(() -> restore(file, "mount", null)).hasMessageContaining("already holds \"current\"");
        assertThatThrownBy(() -> restore(file, "old", null)).hasMessageContaining("already holds a node's data");
        assertThat(mount.toFile().list()).containsExactly("current");
    }

    @Test
    void leasesAreBoundedAndEndWhenIdle() {
        try (var leases = new Leases()) {
            var ids = new ArrayList<String>();
            for (int i = 0; i < Leases.LEASES_MAX; i++) ids.add(leases.grant(pages(), 0));
            assertThatThrownBy(() -> leases.grant(pages(), 0)).hasMessageContaining("already serving");

            leases.renew(ids.get(0), 1);
            leases.expire(Leases.IDLE_NANOS);

            assertThat(leases.renew(ids.get(0), 2).at(0)).isEqualTo(BackupFormat.preamble());
            assertThatThrownBy(() -> leases.renew(ids.get(1), 2)).hasMessageContaining("start the backup again");
            assertThat(leases.grant(pages(), 2)).isNotIn(ids);
        }
    }
}
