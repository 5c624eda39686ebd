package dev.cinnabar.replication.copy;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How a node takes its copies.
 *
 * @param bytesPerSecond received, after compression; or {@link #UNLIMITED}
 * @param lock a file through which the instances of a host take turns; null for none
 */
public record CopySettings(long bytesPerSecond, @Nullable Path lock) {
    public static final long UNLIMITED = 0;
    public static final CopySettings UNRESTRAINED = new CopySettings(UNLIMITED, null);
}
