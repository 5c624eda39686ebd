package dev.cinnabar.root.backup;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/** The backups under way. Each keeps superseded rows on disk, so they are few and end when idle. Told the time. */
final class Leases implements AutoCloseable {
    static final int LEASES_MAX = 8;

    /** Outlasts a client's longest timeout, so that it can ask for a lost page again. */
    static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(90);

    private record Held(Pages pages, long usedNanos) {}

    private final Map<String, Held> byId = new HashMap<>();

    /** Takes over {@code pages}, even if it refuses them. Returns the lease's id. */
    String grant(Pages pages, long nowNanos) {
        if (byId.size() >= LEASES_MAX) {
            pages.close();
            throw new CinnabarException(
                    ErrorCode.OVERLOADED,
                    "this member is already serving %d backups; use another, or wait until one has ended or been idle for %d s"
                            .formatted(LEASES_MAX, TimeUnit.NANOSECONDS.toSeconds(IDLE_NANOS)));
        }
        String id = UUID.randomUUID().toString();
        byId.put(id, new Held(pages, nowNanos));
        return id;
    }

    Pages renew(String id, long nowNanos) {
        Held held = byId.computeIfPresent(id, (same, old) -> new Held(old.pages(), nowNanos));
        if (held != null) return held.pages();
        throw new CinnabarException(
                ErrorCode.GONE,
                "the backup's lease has ended, or comes from another member or from before a restart; start the backup again");
    }

    void end(String id) {
        Held held = byId.remove(id);
        if (held != null) held.pages().close();
    }

    void expire(long nowNanos) {
        Map.copyOf(byId).forEach((id, held) -> {
            if (nowNanos - held.usedNanos() >= IDLE_NANOS) end(id);
        });
    }

    @Override
    public void close() {
        Map.copyOf(byId).keySet().forEach(this::end);
    }
}
