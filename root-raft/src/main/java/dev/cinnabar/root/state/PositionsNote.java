package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Positions;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.store.state.Draft;
import java.util.Collection;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The bridges' positions, as one note beside the key space that is absent while there are none. */
public final class PositionsNote {
    public static final byte[] NAME = "positions".getBytes(UTF_8);

    //   format u8 | count var | (name text | position text | owner text | time of the move var) for each | crc
    private static final int FORMAT = 1;

    private PositionsNote() {}

    /** Null if the author may move this position at all. */
    static Outcome.@Nullable Refused refusal(PositionMove move, Author author, Draft draft) {
        SortedMap<String, Positions.Held> all = decode(draft.note(NAME));
        Positions.Held held = all.get(move.name());
        if (held == null && !move.to().isEmpty() && all.size() >= Positions.COUNT_MAX) {
            return new Outcome.Refused(
                    ErrorCode.TOO_LARGE,
                    "a root keeps at most %d positions, so nothing was written; remove one with `cinnabar bridge forget`"
                            .formatted(Positions.COUNT_MAX));
        }
        if (held == null
                || !author.isProducer()
                || held.owner().isEmpty()
                || held.owner().equals(author.name())) return null;
        return new Outcome.Refused(
                ErrorCode.FORBIDDEN,
                "the position %s belongs to %s, so nothing was written; use that token, or another --position"
                        .formatted(move.name(), held.owner()));
    }

    /** Moves the position and returns null; or else says why not. */
    static Outcome.@Nullable Refused carryOut(PositionMove move, Author author, long nowMillis, Draft draft) {
        SortedMap<String, Positions.Held> all = decode(draft.note(NAME));
        Positions.Held held = all.remove(move.name());
        String text = held == null ? "" : held.text();
        if (move.from() != null && !move.from().equals(text)) {
            return new Outcome.Refused(
                    ErrorCode.CONDITION_FAILED,
                    "the position %s is %s, not %s, so nothing was written; read it again and go on from there"
                            .formatted(move.name(), Text.quote(text), Text.quote(move.from())));
        }
        String owner = held == null || held.owner().isEmpty() ? author.name() : held.owner();
        if (!move.to().isEmpty()) all.put(move.name(), new Positions.Held(move.name(), move.to(), owner, nowMillis));
        if (all.isEmpty()) draft.removeNote(NAME);
        else draft.note(NAME, encode(all.values()));
        return null;
    }

    static SortedMap<String, Positions.Held> decode(byte @Nullable [] note) {
        var all = new TreeMap<String, Positions.Held>();
        if (note == null) return all;
        ByteReader in = ByteReader.checked(note, "the note of the bridges' positions");
        in.requireFormat(FORMAT);
        in.list(Positions.COUNT_MAX, from -> new Positions.Held(from.text(), from.text(), from.text(), from.varLong()))
                .forEach(held -> all.put(held.name(), held));
        return all;
    }

    static byte[] encode(Collection<Positions.Held> all) {
        return new ByteWriter()
                .u8(FORMAT)
                .list(
                        all,
                        (held, out) -> out.text(held.name())
                                .text(held.text())
                                .text(held.owner())
                                .varLong(held.movedMillis()))
                .toCheckedBytes();
    }
}
