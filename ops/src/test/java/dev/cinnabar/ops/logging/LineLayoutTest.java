package dev.cinnabar.ops.logging;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.LoggingEvent;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.time.Instant;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LineLayoutTest {
    @Test
    void aMessageCannotForgeALine() {
        assertThat(layout("a\nINFO forged\u001b[0m", null))
                .isEqualTo("1970-01-01T00:00:00.000Z WARN LineLayoutTest: a\\u000aINFO forged\\u001b[0m\n");
    }

    @Test
    void anOperatingErrorIsOneLine() {
        var failure = new CompletionException(new CinnabarException(ErrorCode.DAMAGED, "bad\ndisk", new IOException()));
        assertThat(layout("stopping", failure))
                .endsWith(" stopping: bad\\u000adisk\n")
                .hasLineCount(1);
    }

    @Test
    void aBugKeepsItsTraceAwayFromTheMargin() {
        assertThat(layout("oops", new IllegalStateException("a\nINFO forged"))
                        .lines()
                        .skip(1))
                .anyMatch(line -> line.contains("at dev.cinnabar"))
                .allMatch(line -> line.startsWith("\t"));
    }

    @Test
    void librariesAreQuiet() {
        assertThat(LoggerFactory.getLogger("com.alipay.sofa.jraft.core.NodeImpl")
                        .isInfoEnabled())
                .isFalse();
        assertThat(LoggerFactory.getLogger("io.netty.channel").isInfoEnabled()).isFalse();
        assertThat(LoggerFactory.getLogger(getClass()).isInfoEnabled()).isTrue();
    }

    private String layout(String message, Throwable failure) {
        var event =
                new LoggingEvent("", (Logger) LoggerFactory.getLogger(getClass()), Level.WARN, message, failure, null);
        event.setInstant(Instant.EPOCH);
        return new LineLayout().doLayout(event);
    }
}
