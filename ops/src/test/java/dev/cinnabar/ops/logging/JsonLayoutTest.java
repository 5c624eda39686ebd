package dev.cinnabar.ops.logging;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.LoggingEvent;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.time.Instant;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class JsonLayoutTest {
    @Test
    void aMessageCannotForgeAFieldOrALine() {
        assertThat(layout("a\",\"level\":\"x\n\u001b\u009b", null))
                .isEqualTo("{\"time\":\"1970-01-01T00:00:00.000Z\",\"level\":\"warn\",\"logger\":\"a.B\","
                        + "\"thread\":\"t\",\"message\":\"a\\\",\\\"level\\\":\\\"x\\n\\u001B\\u009B\"}\n");
    }

    @Test
    void anOperatingErrorHasNoStack() {
        var failure = new CompletionException(new CinnabarException(ErrorCode.DAMAGED, "bad disk"));
        assertThat(layout("stopping", failure)).endsWith("\"message\":\"stopping\",\"error\":\"bad disk\"}\n");
    }

    @Test
    void aBugsStackStaysOnItsLine() {
        assertThat(layout("oops", new IllegalStateException("a")))
                .contains("\"stack\":\"java.lang.IllegalStateException: a\\n\\tat dev.cinnabar")
                .hasLineCount(1);
    }

    private static String layout(String message, Throwable failure) {
        var event = new LoggingEvent("", (Logger) LoggerFactory.getLogger("a.B"), Level.WARN, message, failure, null);
        event.setInstant(Instant.EPOCH);
        event.setThreadName("t");
        return new JsonLayout().doLayout(event);
    }
}
