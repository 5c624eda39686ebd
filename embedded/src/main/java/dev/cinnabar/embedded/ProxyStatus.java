package dev.cinnabar.embedded;

import dev.cinnabar.client.Position;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.node.NodeStatus;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How an {@link EmbeddedProxy} stood at one moment. Immutable. */
public final class ProxyStatus {
    private final boolean ready;
    private final @Nullable Position position;
    private final @Nullable Duration lag;
    private final @Nullable String problem;

    ProxyStatus(NodeStatus status) {
        Head head = status.head();
        Long lagMillis = status.lagMillis();
        String notReady = status.notReady();
        ready = notReady == null;
        position = head == null ? null : new Position(head.database().toString(), head.index());
        lag = lagMillis == null ? null : Duration.ofMillis(lagMillis);
        if (notReady == null) problem = status.problem();
        else problem = status.problem() == null ? notReady : notReady + "; " + status.problem();
    }

    ProxyStatus(String whyStopped) {
        ready = false;
        position = null;
        lag = null;
        problem = whyStopped;
    }

    /** Whether it runs, has a full copy of the directory, and is within any {@code maxLag}. */
    public boolean isReady() {
        return ready;
    }

    /** The last transaction that it has applied. Empty before its first copy, and once it has stopped. */
    public Optional<Position> position() {
        return Optional.ofNullable(position);
    }

    /** At most how stale it is. Empty if it has never heard from a root, and once it has stopped. */
    public Optional<Duration> lag() {
        return Optional.ofNullable(lag);
    }

    /** For people: why it is not ready, or something to look at although it is. */
    public Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    @Override
    public String toString() {
        return (ready ? "ready" : "not ready")
                + (position == null ? "" : " at index " + position.index())
                + (problem == null ? "" : ": " + problem);
    }
}
