package dev.cinnabar.ops.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxy;
import ch.qos.logback.core.LayoutBase;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Locale;

/** One JSON object on one line for each event. It is all ASCII, so no message can steer a terminal that shows it. */
final class JsonLayout extends LayoutBase<ILoggingEvent> {
    private static final JsonFactory JSON =
            JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    @Override
    public String doLayout(ILoggingEvent event) {
        var out = new StringWriter();
        try (JsonGenerator json = JSON.createGenerator(out)) {
            json.writeStartObject();
            json.writeStringField("time", LineLayout.TIME.format(event.getInstant()));
            json.writeStringField("level", event.getLevel().toString().toLowerCase(Locale.ROOT));
            json.writeStringField("logger", event.getLoggerName());
            json.writeStringField("thread", event.getThreadName());
            json.writeStringField("message", String.valueOf(event.getFormattedMessage()));
            if (event.getThrowableProxy() instanceof ThrowableProxy proxy) {
                write(CinnabarException.unwrap(proxy.getThrowable()), json);
            }
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.append('\n').toString();
    }

    private static void write(Throwable failure, JsonGenerator json) throws IOException {
        json.writeStringField("error", CinnabarException.describe(failure));
        if (failure instanceof CinnabarException) return;
        var trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        json.writeStringField("stack", trace.toString());
    }
}
