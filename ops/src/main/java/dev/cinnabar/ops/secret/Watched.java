package dev.cinnabar.ops.secret;

import dev.cinnabar.core.CinnabarException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What was last made of some files that may be replaced while a node runs. It compares their text, so it
 * does not matter whether they are rewritten, renamed over or reached through a symlink that moves.
 * Any thread may ask it; one calls {@link #poll}.
 */
public final class Watched<T> implements Supplier<T> {
    private static final Logger LOG = LoggerFactory.getLogger(Watched.class);

    private final String what;
    private final Function<List<SecretFile>, T> parse;
    /** A pipe can be read only once. */
    private final boolean rereadable;

    private List<SecretFile> inUse;
    private List<SecretFile> lastSeen;
    private volatile T value;
    private volatile @Nullable String trouble;

    /** {@code parse} makes a value of later versions of the files, or throws a {@link CinnabarException}. */
    public Watched(String what, List<SecretFile> files, T first, Function<List<SecretFile>, T> parse) {
        this.what = what;
        this.parse = parse;
        rereadable = files.stream().allMatch(file -> Files.isRegularFile(file.path()));
        inUse = files;
        lastSeen = files;
        value = first;
    }

    @Override
    public T get() {
        return value;
    }

    /** Whether the files have changed to something that cannot be used. */
    public boolean isStale() {
        return trouble != null;
    }

    /** A change counts once two polls in a row have seen it: half a token is a token too. */
    public void poll() {
        if (!rereadable) return;
        try {
            List<SecretFile> before = lastSeen;
            lastSeen = inUse.stream().map(SecretFile::reread).toList();
            if (!lastSeen.equals(before)) return;
            if (!lastSeen.equals(inUse)) {
                value = parse.apply(lastSeen);
                inUse = lastSeen;
                LOG.info("reloaded the {}", what);
            }
            trouble = null;
        } catch (CinnabarException e) {
            String why = CinnabarException.describe(e);
            if (!why.equals(trouble)) LOG.error("keeping the old {}: {}", what, why);
            trouble = why;
        }
    }
}
