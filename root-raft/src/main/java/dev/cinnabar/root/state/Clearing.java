package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.root.producer.Account;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Note;
import dev.cinnabar.store.state.View;
import java.util.ArrayList;
import java.util.List;

/**
 * Replaces a mirror's state with an empty one of its source's database. Raft decides that by a note; each member then
 * does it before its next entry, or at its next start. The switch is atomic, and takes the applied position along.
 */
final class Clearing {
    /** The notes that are about the root itself. All others are about keys, and go with them. */
    private static final List<byte[]> KEPT =
            List.of(Account.NOTES, FeatureNotes.PREFIX.getBytes(UTF_8), Timetable.CLOCK, "raft.".getBytes(UTF_8));

    private Clearing() {}

    static void carryOut(MirrorState state, Store store) {
        var notes = new ArrayList<Note>();
        try (View view = store.view()) {
            for (byte[] prefix : KEPT) view.scanNotes(prefix, null, (name, bytes) -> notes.add(new Note(name, bytes)));
        }
        notes.add(new Note(MirrorState.NOTE.getBytes(UTF_8), state.cleared().encode()));
        Copy empty = store.startCopy(state.boundary());
        empty.addNotes(notes);
        store.finishCopy(empty);
    }
}
