package dev.cinnabar.core.chunk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ChunkerTest {
    private static final byte[] VALUE = new byte[8 << 20];

    static {
        new Random(1).nextBytes(VALUE);
    }

    private static final ChunkList LIST = split(VALUE, chunk -> {});

    private static ChunkList split(byte[] value, Consumer<Chunk> sink) {
        var chunker = new Chunker(sink);
        chunker.add(ByteBuffer.wrap(value));
        return chunker.finish();
    }

    private static LogRecord record(Op op) {
        return LogRecord.encode(Transaction.chained(Digest.ZERO, 1, 0, "", List.of(op)));
    }

    @Test
    void theChunksAreTheValueAndTheirSizesAreNearTheAverage() {
        var joined = new ByteWriter();
        ChunkList list = split(VALUE, chunk -> joined.raw(chunk.bytes()));

        assertThat(Arrays.mismatch(joined.toBytes(), VALUE)).isEqualTo(-1);
        assertThat(list.digest()).isEqualTo(Digest.of(VALUE));
        assertThat(list.length() / list.chunks().size()).isBetween(56 << 10, 72 << 10);
        assertThat(list.chunks().subList(0, list.chunks().size() - 1))
                .allSatisfy(
                        ref -> assertThat(ref.length()).isBetween(Chunker.CHUNK_BYTES_MIN, Chunker.CHUNK_BYTES_MAX));
        assertThat(ChunkList.decode(list.encode())).isEqualTo(list);
    }

    @Test
    void theCutsAreThoseOfEarlierReleases() {
        assertThat(LIST.chunks().subList(0, 3)).extracting(ChunkRef::length).containsExactly(73_553, 67_515, 72_495);
        assertThat(Digest.of(LIST.encode()).toString()).startsWith("eca7fb79d598458e");
    }

    @Test
    void howTheBytesArriveMakesNoDifference() {
        var random = new Random(2);
        var chunker = new Chunker(chunk -> {});
        for (int at = 0; at < VALUE.length; ) {
            int count = Math.min(VALUE.length - at, random.nextInt(1 << random.nextInt(20)));
            chunker.add(ByteBuffer.wrap(VALUE, at, count));
            at += count;
        }
        assertThat(chunker.finish()).isEqualTo(LIST);
    }

    @Test
    void anInsertionChangesOnlyTheChunksAroundIt() {
        for (int at : new int[] {0, 70_000, VALUE.length / 2, VALUE.length}) {
            byte[] edited = ByteBuffer.allocate(VALUE.length + 100)
                    .put(VALUE, 0, at)
                    .put(new byte[100])
                    .put(VALUE, at, VALUE.length - at)
                    .array();
            var fresh = new HashSet<>(split(edited, chunk -> {}).chunks());
            LIST.chunks().forEach(fresh::remove);
            assertThat(fresh).as("inserted at %d", at).hasSizeBetween(1, 4);
        }
    }

    @Test
    void bytesWithNoPlaceToCutBecomeOneChunkRepeated() {
        ChunkList list = split(new byte[4 * Chunker.CHUNK_BYTES_MAX], chunk -> {});

        assertThat(list.chunks())
                .hasSize(4)
                .containsOnly(Chunk.of(new byte[Chunker.CHUNK_BYTES_MAX]).ref());
    }

    @Test
    void aSpanHasJustTheChunksOfItsRange() {
        List<ChunkRef> chunks = LIST.chunks();
        int second = chunks.get(0).length();

        assertThat(ChunkSpan.first(chunks, 0, second)).isEqualTo(new ChunkSpan(0, chunks.subList(0, 1)));
        assertThat(ChunkSpan.first(chunks, second - 1, second + 1)).isEqualTo(new ChunkSpan(0, chunks.subList(0, 2)));
        assertThat(ChunkSpan.first(chunks, second, second + 1)).isEqualTo(new ChunkSpan(second, chunks.subList(1, 2)));
        assertThat(ChunkSpan.all(chunks))
                .allSatisfy(span -> assertThat(span.length()).isLessThanOrEqualTo(ChunkSpan.BYTES_MAX))
                .flatExtracting(ChunkSpan::chunks)
                .isEqualTo(chunks);
    }

    @Test
    void theLogCarriesTheListAndHashesAsIfItWereTheValue() {
        Key key = Key.of("large");
        LogRecord record = record(Op.Put.of(key, LIST, 7, 0));

        assertThat(record.bytes().length).isLessThan(VALUE.length / 1000);
        assertThat(LogRecord.chunkLists(record.bytes())).containsExactly(LIST);
        assertThat(LogRecord.decode(record.bytes()).transaction()).isEqualTo(record.transaction());
        assertThat(record.transaction().logHash())
                .isEqualTo(Transaction.chained(Digest.ZERO, 1, 0, "", List.of(Op.Put.of(key, VALUE, 7, 0)))
                        .logHash());
    }

    @Test
    void theLogRefusesTheListOfAnotherValue() {
        var forged = new Op.Put(Key.of("large"), 0, 0, VALUE.length, Digest.ZERO, null, LIST);
        byte[] bytes = record(forged).bytes();

        assertThatThrownBy(() -> LogRecord.decode(bytes)).hasMessageContaining("another value's");
    }

    @Test
    void theDirectoryVouchesForTheOrderOfTheChunks() {
        Key key = Key.of("large");
        Entry entry = Entry.decode(Op.Put.of(key, LIST, 0, 0).entryAt(3).encode());
        var swapped = new ArrayList<>(LIST.chunks());
        Collections.swap(swapped, 0, 1);

        assertThat(entry.length()).isEqualTo(VALUE.length);
        assertThat(ValueRef.of(key, entry).matches(LIST.encode())).isTrue();
        assertThat(ValueRef.of(key, entry).matches(new ChunkList(LIST.digest(), swapped).encode()))
                .isFalse();
    }

    @Test
    void aChunkIsCheckedAgainstAllOfItsDigest() {
        byte[] bytes = {1, 2, 3};
        Digest digest = Digest.of(bytes);
        var alike = new Digest(digest.first(), digest.second(), digest.third(), ~digest.fourth());

        assertThat(ValueRef.ofChunk(digest, 3).matches(bytes)).isTrue();
        assertThat(ValueRef.ofChunk(alike, 3).matches(bytes)).isFalse();
    }
}
