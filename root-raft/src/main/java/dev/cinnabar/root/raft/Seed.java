package dev.cinnabar.root.raft;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.alipay.sofa.jraft.entity.PeerId;
import com.alipay.sofa.jraft.entity.RaftOutter.SnapshotMeta;
import com.alipay.sofa.jraft.option.RaftOptions;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotWriter;
import dev.cinnabar.core.Head;
import dev.cinnabar.root.backup.Restore;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Position;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.state.View;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;

/**
 * Begins a Raft group from a restored state, by making that state the group's first snapshot. The log starts after it,
 * so whoever joins later can only get the snapshot, and never builds a state from entries alone.
 */
final class Seed {
    /** Far past any entry that empty members write before they have a database, so no log of theirs can match it. */
    private static final Position POSITION = new Position(1000, 1);

    private static final String ORIGIN_NOTE = "raft.origin";

    private Seed() {}

    /** Until its first election a restored directory is seeded anew at each start, so a flag can be corrected. */
    static boolean isDue(DataDirectory data, RaftFiles files) throws IOException {
        Path marker = data.resolve(Restore.MARKER);
        if (!Files.exists(marker)) return false;
        if (new VoteFile(files.vote(), anyone -> true, unwritten -> {}).getTerm() <= POSITION.term()) return true;
        DurableFiles.delete(marker);
        return false;
    }

    static void plant(RaftFiles files, Group group, Store store, Applier applier) throws IOException {
        Head head = store.head();
        if (head == null || applier.position().index() > POSITION.index()) {
            throw new IOException("it is marked as restored, but does not hold a freshly restored state");
        }
        String origin =
                group.beginsAlone() ? "a group of one, " + UUID.randomUUID() : "the cluster " + group.founders();
        store.commit(draft -> draft.note(ORIGIN_NOTE, origin.getBytes(UTF_8)));
        applier.settle(POSITION);
        DurableFiles.deleteTree(files.snapshots());
        DurableFiles.deleteTree(files.log());
        Files.createDirectories(files.log());
        writeSnapshot(files, group, store);
        if (!new VoteFile(files.vote(), anyone -> true, told -> {})
                .setTermAndVotedFor(POSITION.term(), PeerId.emptyPeer())) {
            throw new IOException("cannot write " + files.vote());
        }
    }

    /**
     * The group that this database was restored for; empty if it began with nothing. Two groups that were restored under
     * one id have different logs with the same indexes and terms, and only this keeps them apart.
     */
    static String origin(Store store) {
        if (store.head() == null) return "";
        try (View view = store.view()) {
            byte[] note = view.note(ORIGIN_NOTE);
            return note == null ? "" : new String(note, UTF_8);
        }
    }

    private static void writeSnapshot(RaftFiles files, Group group, Store store) throws IOException {
        var options = new RaftOptions();
        options.setSyncMeta(true);
        var storage = new SnapshotFiles(files, options);
        try (SnapshotWriter writer = storage.init(null) ? storage.create() : null) {
            if (writer == null) throw new IOException("cannot write to " + files.snapshots());
            Snapshots.checkpoint(store, writer);
            var meta = SnapshotMeta.newBuilder()
                    .setLastIncludedIndex(POSITION.index())
                    .setLastIncludedTerm(POSITION.term());
            for (PeerId member : group.configuration()) meta.addPeers(member.toString());
            writer.saveMeta(meta.build());
        }
        if (storage.getLastSnapshotIndex() != POSITION.index()) {
            throw new IOException("cannot write to " + files.snapshots());
        }
    }
}
