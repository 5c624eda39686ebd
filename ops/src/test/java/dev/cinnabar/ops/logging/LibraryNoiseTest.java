package dev.cinnabar.ops.logging;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.spi.LoggingEvent;
import ch.qos.logback.core.spi.FilterReply;
import org.junit.jupiter.api.Test;

class LibraryNoiseTest {
    private static final String LIBRARY = "com.alipay.sofa.jraft.core.Replicator";

    private final LibraryNoise filter = new LibraryNoise();

    @Test
    void aLibraryRepeatsItselfOnlyNowAndThen() {
        assertThat(shows(LIBRARY, "Fail to issue RPC to {}", 0)).isTrue();
        assertThat(shows(LIBRARY, "Fail to issue RPC to {}", 29_999)).isFalse();
        assertThat(shows(LIBRARY, "Something else", 29_999)).isTrue();
        assertThat(shows(LIBRARY, "Fail to issue RPC to {}", 30_000)).isTrue();
    }

    @Test
    void aLostClickHouseIsLeftForTheCollectorToTell() {
        assertThat(shows("com.clickhouse.client.http.ApacheHttpConnectionImpl", "HTTP request failed", 0))
                .isFalse();
    }

    @Test
    void ownMessagesAreNeverDropped() {
        assertThat(shows("dev.cinnabar.Follower", "lost {}", 0)).isTrue();
        assertThat(shows("dev.cinnabar.Follower", "lost {}", 0)).isTrue();
    }

    private boolean shows(String logger, String pattern, long millis) {
        var event = new LoggingEvent();
        event.setLoggerName(logger);
        event.setMessage(pattern);
        event.setTimeStamp(millis);
        return filter.decide(event) != FilterReply.DENY;
    }
}
