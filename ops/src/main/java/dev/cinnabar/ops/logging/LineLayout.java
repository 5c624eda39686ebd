package dev.cinnabar.ops.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.LayoutBase;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.ops.text.RawText;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/**
 * {@code TIME LEVEL Source: message}. Only an event's first line begins at the margin, whatever its
 * message holds, so no input can forge one. A bug's stack trace follows, indented; an operating error has none.
 */
final class LineLayout extends LayoutBase<ILoggingEvent> {
    static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    @Override
    public String doLayout(ILoggingEvent event) {
        String logger = event.getLoggerName();
        var out = new StringBuilder(TIME.format(event.getInstant()))
                .append(' ')
                .append(event.getLevel())
                .append(' ')
                .append(logger.substring(logger.lastIndexOf('.') + 1))
                .append(": ")
                .append(RawText.printable(String.valueOf(event.getFormattedMessage())));
        if (event.getThrowableProxy() instanceof ThrowableProxy proxy) {
            append(CinnabarException.unwrap(proxy.getThrowable()), out);
        }
        return out.append('\n').toString();
    }

    private static void append(Throwable failure, StringBuilder out) {
        if (failure instanceof CinnabarException) {
            out.append(": ").append(RawText.printable(CinnabarException.describe(failure)));
            return;
        }
        var trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        trace.toString().lines().forEach(line -> out.append("\n\t").append(RawText.printable(line, "\t")));
    }
}
