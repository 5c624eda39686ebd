package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.store.state.Chunks;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.View;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The chunks that uploads have put in the store ahead of their writes.
 *
 * <p>Members prune their logs and history at different times, so what a store happens to have decides nothing here. A
 * chunk counts only while a live value or an upload refers to it, and on that all members agree.
 */
public final class Stagings {
    /** After this long without a part, an upload is taken for lost with its member. */
    public static final Duration IDLE_MAX = Duration.ofMinutes(10);

    //   note  "upload/" id, in hex  ->  when it is due, by the steady clock, var
    //
    // The note's name is also that of the holder of its chunks.
    private static final String PREFIX = "upload/";

    private Stagings() {}

    /** The uploads that have been idle for too long. */
    public static List<Long> due(View view, long steadyMillis) {
        var due = new ArrayList<Long>();
        view.scanNotes(PREFIX.getBytes(UTF_8), null, (name, note) -> {
            if (new ByteReader(note, "an upload's note").varLong() <= steadyMillis)
                due.add(HexFormat.fromHexDigitsToLong(new String(name, UTF_8).substring(PREFIX.length())));
            return due.size() < Command.Unstage.UPLOADS_MAX;
        });
        return due;
    }

    /** Null if the chunks are now held. */
    static Outcome.@Nullable Refused stage(Command.Stage stage, Moment now, Draft draft) {
        Chunks chunks = draft.chunks();
        if (!chunks.notLive(stage.known()).isEmpty())
            return new Outcome.Refused(ErrorCode.GONE, "some chunks are no longer here; send their bytes");
        var refs = new ArrayList<ChunkRef>(stage.known());
        for (Chunk chunk : stage.fresh()) {
            chunks.add(chunk);
            refs.add(chunk.ref());
        }
        String name = name(stage.upload());
        chunks.hold(name, refs);
        draft.note(
                name,
                new ByteWriter()
                        .varLong(now.steadyMillis() + IDLE_MAX.toMillis())
                        .toBytes());
        return null;
    }

    static void unstage(Command.Unstage unstage, Draft draft) {
        for (long upload : unstage.uploads()) {
            draft.chunks().release(name(upload));
            draft.removeNote(name(upload).getBytes(UTF_8));
        }
    }

    /** Null if every chunk that the request lists is here. */
    static Outcome.@Nullable Refused refusal(WriteRequest request, Draft draft) {
        for (Op op : request.ops()) {
            if (!(op instanceof Op.Put put) || put.chunks() == null) continue;
            if (draft.chunks().notLive(put.chunks().chunks()).isEmpty()) continue;
            return new Outcome.Refused(
                    ErrorCode.UNAVAILABLE,
                    "the upload of %s paused for more than %d minutes, and nothing was written; send it again"
                            .formatted(put.key(), IDLE_MAX.toMinutes()));
        }
        return null;
    }

    private static String name(long upload) {
        return PREFIX + HexFormat.of().toHexDigits(upload);
    }
}
