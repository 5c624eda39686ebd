package dev.cinnabar.bridge.kt;

import dev.cinnabar.core.Address;
import org.jspecify.annotations.Nullable;

/**
 * What to follow, and how to read it.
 *
 * @param serverId the master withholds the records that began on a server of this id
 * @param database its place on the master's command line, from 0
 * @param prefix goes before each key. A clear deletes everything under it
 * @param start matters only while there is no position
 */
public record KtSettings(Address.Tcp master, int serverId, int database, byte[] prefix, Layout layout, Start start) {
    /** Far from the small numbers that servers are given. */
    public static final int SERVER_ID = 52_225;

    /**
     * What is in a stored value, which the stream does not say.
     *
     * @param expiryPrefix whether it begins with its expiry; null to assume so, unless that looks wrong
     * @param memcachedFlags whether it ends in four bytes of flags
     * @param dropOversized whether a value past the limit deletes its key, and does not stop the bridge
     */
    public record Layout(@Nullable Boolean expiryPrefix, boolean memcachedFlags, boolean dropOversized) {
        public static final Layout USUAL = new Layout(null, false, false);
    }

    public sealed interface Start {
        /** Follows the log after this timestamp; 0 stands for all that the master has kept. */
        record After(long timestamp) implements Start {}

        /** Loads the master's records first. {@code prune} also deletes the keys that it lacks. */
        record Load(boolean prune) implements Start {}
    }
}
