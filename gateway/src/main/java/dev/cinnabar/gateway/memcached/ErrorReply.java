package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.gateway.flow.Reply;
import java.io.IOException;
import java.io.OutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What stands for a whole reply that could not be given, and whether the connection ends with it. */
record ErrorReply(byte[] bytes, boolean closes) implements Reply {
    /** For clients that take any error for a miss, or for the end of a batch, but notice a lost connection. */
    static final ErrorReply HANG_UP = new ErrorReply(new byte[0], true);

    private static final Logger LOG = LoggerFactory.getLogger(ErrorReply.class);
    /** Some clients read a reply line into a fixed buffer. */
    private static final int REASON_CHARS_MAX = 400;

    static ErrorReply line(String line) {
        return new ErrorReply((line + "\r\n").getBytes(UTF_8), false);
    }

    /** Hangs up in the middle of a line, which tells a person the reason and is no reply to a parser. */
    static ErrorReply brokenLine(String line) {
        return new ErrorReply(line.getBytes(UTF_8), true);
    }

    /** Short, printable ASCII. */
    static String reason(Throwable failure) {
        if (!(failure instanceof CinnabarException)) {
            LOG.error("a memcached read failed unexpectedly", failure);
            return "the node met a fault of its own; see its log";
        }
        String message = CinnabarException.describe(failure).replaceAll("[^ -~]", "?");
        return message.substring(0, Math.min(message.length(), REASON_CHARS_MAX));
    }

    @Override
    public long expectedBytes() {
        return bytes.length;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        out.write(bytes);
    }
}
