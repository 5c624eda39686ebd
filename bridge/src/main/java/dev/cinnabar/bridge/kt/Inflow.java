package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Durations;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Reads a socket, and has the sink commit on time however the bytes are spread out, even in the middle of a frame. */
final class Inflow {
    private final Socket socket;
    private final Address.Tcp master;
    private final Sink sink;
    private final ByteBuffer buffer = ByteBuffer.allocate(64 << 10).limit(0);
    private long offset;

    Inflow(Socket socket, Address.Tcp master, Sink sink) {
        this.socket = socket;
        this.master = master;
        this.sink = sink;
    }

    /** How many bytes have been taken. */
    long offset() {
        return offset;
    }

    int u8() throws IOException, Overtaken {
        if (!buffer.hasRemaining()) fill();
        offset++;
        return Byte.toUnsignedInt(buffer.get());
    }

    /** Big-endian. */
    long unsigned(int bytes) throws IOException, Overtaken {
        long number = 0;
        for (int i = 0; i < bytes; i++) number = number << 8 | u8();
        return number;
    }

    /** Takes {@code length} bytes, and returns at most the first {@code keptMax} of them. */
    byte[] take(long length, int keptMax) throws IOException, Overtaken {
        int keptBytes = (int) Math.min(length, keptMax);
        // It grows as bytes arrive, since the length is only the master's word.
        var kept = new byte[Math.min(keptBytes, buffer.capacity())];
        for (long at = 0; at < length; ) {
            if (!buffer.hasRemaining()) fill();
            int step = (int) Math.min(buffer.remaining(), length - at);
            if (kept.length < Math.min(keptBytes, at + step))
                kept = Arrays.copyOf(kept, Math.min(keptBytes, 2 * kept.length));
            if (at < kept.length) buffer.get(buffer.position(), kept, (int) at, (int) Math.min(step, kept.length - at));
            buffer.position(buffer.position() + step);
            at += step;
        }
        offset += length;
        return kept;
    }

    private void fill() throws IOException, Overtaken {
        for (long silentMillis = 0; silentMillis < Sockets.SILENCE_MAX.toMillis(); ) {
            if (Thread.currentThread().isInterrupted()) throw new IOException("the bridge was stopped");
            sink.flushIfDue();
            int waitMillis = (int) Math.min(sink.patience().toMillis() + 1, Sink.WINDOW.toMillis());
            socket.setSoTimeout(waitMillis);
            try {
                int count = socket.getInputStream().read(buffer.array());
                if (count < 0) throw new EOFException(master + " closed the connection");
                buffer.position(0).limit(count);
                return;
            } catch (SocketTimeoutException e) {
                silentMillis += waitMillis;
            }
        }
        throw new IOException(master + " has been silent for " + Durations.format(Sockets.SILENCE_MAX));
    }
}
