package dev.cinnabar.ops.sync;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** What an import must know in order to turn a folder that was kept in step back into its keys. */
public final class SyncedFolder {
    /** The name of the folder within it that holds no keys. */
    public static final String BOOKKEEPING = Layout.RESERVED;

    private SyncedFolder() {}

    /** The prefix that its files came from; empty if no manifest says. */
    public static Optional<byte[]> prefix(Path top) throws IOException {
        Path file = manifestFile(top);
        if (!Files.isRegularFile(file)) return Optional.empty();
        return Manifest.decode(Files.readAllBytes(file)).map(Manifest::prefix);
    }

    /** The prefix that a user means by {@code typed}. */
    public static String prefixOf(String typed) {
        return Layout.prefixOf(typed);
    }

    static Path manifestFile(Path top) {
        return top.resolve(BOOKKEEPING).resolve("manifest");
    }
}
