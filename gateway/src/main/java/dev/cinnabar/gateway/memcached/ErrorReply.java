package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.gateway.flow.Reply;
import java.io.IOException;
import java.io.OutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one line that stands for a whole reply that could not be given. */
record ErrorReply(String line) implements Reply {
    private static final Logger LOG = LoggerFactory.getLogger(ErrorReply.class);
    /** Some clients read a reply line into a fixed buffer. */
    private static final int MESSAGE_CHARS_MAX = 400;

    static ErrorReply of(Throwable failure) {
        if (!(failure instanceof CinnabarException)) {
            LOG.error("a memcached read failed unexpectedly", failure);
            return new ErrorReply("SERVER_ERROR the node met a fault of its own; see its log");
        }
        String message = CinnabarException.describe(failure).replaceAll("[^ -~]", "?");
        return new ErrorReply("SERVER_ERROR " + message.substring(0, Math.min(message.length(), MESSAGE_CHARS_MAX)));
    }

    @Override
    public long expectedBytes() {
        return line.length() + 2L;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        out.write((line + "\r\n").getBytes(UTF_8));
    }
}
