package dev.cinnabar.core.node;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.rollout.RolloutNews;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself.
 *
 * @param head null until the node has its first full copy
 * @param valuesHeld values on this node's disk: of every live key, or those in its cache
 * @param logFrom the first index whose transaction is kept; one past the head if none is
 * @param historyFrom the first index at which every value is still kept; null on a node with only a cache
 * @param upstream the address whose log it is following, if any
 * @param lagMillis at most how stale it is, its delay aside; null if it has never heard from a root
 * @param delayMillis how far behind the root its ring runs on purpose
 * @param rollout null if it has heard nothing of it
 * @param notReady why it cannot serve, or null if it can
 * @param problem what an operator should look at although the node may be serving, or null
 * @param details what only this role reports, by field name: booleans, numbers, strings, and lists of those
 */
public record NodeStatus(
        Role role,
        String name,
        @Nullable Head head,
        long valuesHeld,
        long logFrom,
        @Nullable Long historyFrom,
        @Nullable String upstream,
        @Nullable Long lagMillis,
        long delayMillis,
        @Nullable RolloutNews rollout,
        ReadCounts reads,
        @Nullable String notReady,
        @Nullable String problem,
        Map<String, Object> details) {}
