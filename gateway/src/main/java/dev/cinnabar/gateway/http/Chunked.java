package dev.cinnabar.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.gateway.flow.Outlet;
import dev.cinnabar.gateway.flow.Sequel;
import io.netty.channel.EventLoop;

/** Frames each write of a response that has no end as a chunk. */
final class Chunked implements Sequel {
    private static final byte[] CRLF = "\r\n".getBytes(UTF_8);
    private static final byte[] LAST_CHUNK = "0\r\n\r\n".getBytes(UTF_8);

    private final Sequel body;

    Chunked(Sequel body) {
        this.body = body;
    }

    @Override
    public void start(Outlet outlet) {
        body.start(new Chunks(outlet));
    }

    @Override
    public void drained() {
        body.drained();
    }

    @Override
    public void closed() {
        body.closed();
    }

    private record Chunks(Outlet plain) implements Outlet {
        @Override
        public EventLoop loop() {
            return plain.loop();
        }

        @Override
        public boolean send(byte[]... parts) {
            var framed = new byte[parts.length + 3][];
            int length = 0;
            for (byte[] part : parts) length += part.length;
            framed[0] = Integer.toHexString(length).getBytes(UTF_8);
            framed[1] = CRLF;
            System.arraycopy(parts, 0, framed, 2, parts.length);
            framed[parts.length + 2] = CRLF;
            return plain.send(framed);
        }

        @Override
        public void end() {
            plain.send(LAST_CHUNK);
            plain.end();
        }

        @Override
        public void abort() {
            plain.abort();
        }
    }
}
