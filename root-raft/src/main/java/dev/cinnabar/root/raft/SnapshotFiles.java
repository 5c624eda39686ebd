package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.option.RaftOptions;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotWriter;
import com.alipay.sofa.jraft.storage.snapshot.local.LocalSnapshotStorage;
import com.alipay.sofa.jraft.storage.snapshot.local.LocalSnapshotWriter;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * JRaft's storage of snapshots, in which each is durable as a whole before it replaces the last. JRaft syncs the files
 * that it receives and the snapshot's own directory, but not the directory between them, which holds their names.
 */
final class SnapshotFiles extends LocalSnapshotStorage {
    private final RaftOptions options;

    SnapshotFiles(RaftFiles files, RaftOptions options) {
        super(files.snapshots().toString(), null, options);
        this.options = options;
    }

    /** Null if the disk fails, as JRaft expects. */
    @Override
    public @Nullable SnapshotWriter create(boolean fromEmpty) {
        // This one only prepares the directory. It holds nothing open, and closing it would publish the snapshot.
        SnapshotWriter plain = super.create(fromEmpty);
        if (plain == null) return null;
        var writer = new LocalSnapshotWriter(plain.getPath(), this, options) {
            @Override
            public boolean sync() throws IOException {
                Path checkpoint = Path.of(getPath(), Snapshots.CHECKPOINT);
                if (Files.isDirectory(checkpoint)) DurableFiles.sync(checkpoint);
                return super.sync();
            }
        };
        return writer.init(null) ? writer : null;
    }
}
