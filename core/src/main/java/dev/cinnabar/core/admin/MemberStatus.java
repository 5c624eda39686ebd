package dev.cinnabar.core.admin;

import dev.cinnabar.core.Address;
import org.jspecify.annotations.Nullable;

/**
 * How one member of a root is.
 *
 * @param address null for a group of one that has no Raft port
 * @param name empty, and {@code index} 0, if it is unreachable
 */
public record MemberStatus(
        Address.@Nullable Tcp address,
        String name,
        State state,
        long index,
        @Nullable String problem) {
    public enum State {
        LEADER,
        FOLLOWER,
        /** It answers, but knows no leader or has not caught up with one. */
        NOT_READY,
        UNREACHABLE
    }
}
