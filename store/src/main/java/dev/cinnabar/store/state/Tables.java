package dev.cinnabar.store.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.store.engine.Table;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * The rows of a generation. Numbers in row keys are {@code i64}, so that they sort.
 *
 * <pre>
 * table      row key                            row
 * meta       "ledger"                           {@link Ledger}
 *            "copied"                           the last key of the copy that made this generation
 *            "note/" name                       whatever its owner keeps there
 *            "chunk/" digest                    {@link ChunkCount}
 *            "holder/" name                     list of {@link ChunkRef}
 * directory  key                                {@link Entry}
 * values     key | version                      {@link StoredValue}
 *            ff ff ff ff | digest | 0           the bytes of a chunk
 * history    sortable key | superseded at       {@link HistoryRow}
 * retired    superseded at                      {@link Retired}
 * log        index                              {@link LogRecord}
 * </pre>
 *
 * <p>A value's row never changes, so superseding it copies nothing: {@code history} says what the
 * key was before and who changed it when, and {@code retired} says in what order to prune.
 *
 * <p>Chunks have no tables of their own, so a release that knows none can still open a state that has none. They sort
 * apart from the values, which are therefore compacted without them.
 */
public final class Tables {
    static final Table META = new Table("meta", Table.Access.LOOKUP);
    public static final Table DIRECTORY = new Table("directory", Table.Access.LOOKUP);
    public static final Table VALUES = new Table("values", Table.Access.VALUES);
    static final Table HISTORY = new Table("history", Table.Access.QUEUE);
    static final Table RETIRED = new Table("retired", Table.Access.QUEUE);
    static final Table LOG = new Table("log", Table.Access.QUEUE);
    public static final List<Table> ALL = List.of(META, DIRECTORY, VALUES, HISTORY, RETIRED, LOG);

    static final byte[] LEDGER_KEY = "ledger".getBytes(UTF_8);

    static final byte[] COPIED_KEY = "copied".getBytes(UTF_8);
    private static final byte[] NOTES = "note/".getBytes(UTF_8);

    private static final byte[] CHUNK_COUNTS = "chunk/".getBytes(UTF_8);
    private static final byte[] HOLDERS = "holder/".getBytes(UTF_8);

    private Tables() {}

    static byte[] chunkKey(Digest digest) {
        return new ByteWriter().i32(-1).raw(digest.bytes()).i64(0).toBytes();
    }

    static byte[] chunkCountKey(Digest digest) {
        return new ByteWriter().raw(CHUNK_COUNTS).raw(digest.bytes()).toBytes();
    }

    static byte[] holderKey(String name) {
        return new ByteWriter().raw(HOLDERS).raw(name.getBytes(UTF_8)).toBytes();
    }

    static byte[] noteKey(byte[] name) {
        return new ByteWriter(NOTES.length + name.length).raw(NOTES).raw(name).toBytes();
    }

    static byte[] noteName(byte[] noteKey) {
        return Arrays.copyOfRange(noteKey, NOTES.length, noteKey.length);
    }

    static byte[] indexKey(long index) {
        return new ByteWriter(Long.BYTES).i64(index).toBytes();
    }

    static long indexOf(byte[] indexKey) {
        return ByteBuffer.wrap(indexKey).getLong();
    }

    public static byte[] valueKey(Key key, long version) {
        return new ByteWriter(key.length() + Long.BYTES)
                .raw(key.bytes())
                .i64(version)
                .toBytes();
    }
}
