package dev.cinnabar.ops.backup;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.root.backup.BackupFormat;
import dev.cinnabar.root.backup.BackupReader;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;

/** Fetches a backup from a member of a root, reads it back, and only then gives it its name. */
public final class Download {
    private static final String PATH = "/v1/backup";

    /** A backup may take hours, and one broken connection should not end it. */
    private static final int PAGE_ATTEMPTS = 3;

    private static final long RETRY_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final NodeClient node;
    private final Terminal terminal;

    public Download(NodeClient node, Terminal terminal) {
        this.node = node;
        this.terminal = terminal;
    }

    /** Whatever fails, a file that was there stays as it was. */
    public BackupFile to(Path file) {
        try (var partial = new PartialFile(file)) {
            try (OutputStream out = Files.newOutputStream(partial.path(), StandardOpenOption.WRITE)) {
                fetch(out);
            }
            BackupFile whole = check(partial.path());
            partial.replaceTarget();
            return whole;
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.UNAVAILABLE, "cannot write " + file + ": " + FileTrouble.explain(e), e);
        }
    }

    private void fetch(OutputStream out) throws IOException {
        JsonObject lease = begin();
        String path = PATH + "/" + NodeClient.percentEncode(lease.bytes("lease"));
        LongConsumer progress = BackupFile.progress(terminal, "fetched", lease.number("keys"));
        try {
            long offset = 0;
            long keys = 0;
            for (byte[] page = page(path, 0); page.length > 0; page = page(path, offset)) {
                out.write(page);
                offset += page.length;
                keys += BackupFormat.keysIn(page);
                progress.accept(keys);
            }
        } finally {
            end(path);
        }
    }

    private JsonObject begin() {
        try {
            return JsonObject.of(node.call("POST", PATH, null));
        } catch (CinnabarException e) {
            if (e.code() != ErrorCode.NOT_FOUND) throw e;
            throw new CinnabarException(e.code(), "this node serves no backups; give --url a member of the root", e);
        }
    }

    private byte[] page(String lease, long offset) {
        for (int attempt = 1; ; attempt++) {
            try {
                return node.call("GET", lease + "?offset=" + offset, null);
            } catch (CinnabarException e) {
                if (e.code() != ErrorCode.UNAVAILABLE || attempt == PAGE_ATTEMPTS)
                    throw new CinnabarException(e.code(), e.getMessage() + ". No backup was written.", e);
            }
            LockSupport.parkNanos(RETRY_PAUSE_NANOS);
        }
    }

    private void end(String lease) {
        try {
            node.call("DELETE", lease, null);
        } catch (CinnabarException e) {
            // The lease runs out by itself.
        }
    }

    private BackupFile check(Path fetched) throws IOException {
        try (InputStream in = Files.newInputStream(fetched)) {
            return BackupFile.check(new BackupReader(in), terminal);
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), "the backup that was fetched is not kept: " + e.getMessage(), e);
        }
    }
}
