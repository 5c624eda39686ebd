package dev.cinnabar.ops.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.filter.Filter;
import ch.qos.logback.core.spi.FilterReply;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps libraries from burying what matters. JRaft warns of things that are normal, and while a member
 * is down it says so many times a second.
 */
final class LibraryNoise extends Filter<ILoggingEvent> {
    private static final List<String> NORMAL = List.of(
            // The root keeps JRaft from taking SIGUSR2, on purpose.
            "Fail to add signal",
            // True of every new member.
            "No data for snapshot reader",
            // An answer that came after the election was decided.
            "Node {} received invalid PreVoteResponse",
            "Node {} received invalid RequestVoteResponse",
            // This is how a leader finds where a member's log ends.
            "Node {} reject term_unmatched",
            "Heartbeat to peer {} failure, try to send a probe",
            // ClickHouse's driver adds a stack trace to what the collector says in a line.
            "HTTP request failed");

    private static final long REPEAT_MILLIS = 30_000;
    /** A library that formats its own messages has no end of patterns. */
    private static final int PATTERNS_MAX = 1000;

    private final Map<String, Long> shownAtMillis = new HashMap<>();

    @Override
    public FilterReply decide(ILoggingEvent event) {
        if (event.getLoggerName().startsWith(LogSetup.OWN_LOGGERS)) return FilterReply.NEUTRAL;
        String pattern = String.valueOf(event.getMessage());
        boolean noise = NORMAL.stream().anyMatch(pattern::startsWith) || isRepeat(pattern, event.getTimeStamp());
        return noise ? FilterReply.DENY : FilterReply.NEUTRAL;
    }

    private synchronized boolean isRepeat(String pattern, long nowMillis) {
        Long shown = shownAtMillis.get(pattern);
        if (shown != null && Math.abs(nowMillis - shown) < REPEAT_MILLIS) return true;
        if (shownAtMillis.size() == PATTERNS_MAX) shownAtMillis.clear();
        shownAtMillis.put(pattern, nowMillis);
        return false;
    }
}
