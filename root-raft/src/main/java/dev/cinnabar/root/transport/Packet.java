package dev.cinnabar.root.transport;

import dev.cinnabar.core.ByteWriter;
import java.util.List;

/**
 * One message between members, still encoded.
 *
 * <p>A large body arrives in segments. Merely allocating 64 MiB can take long enough to miss
 * heartbeats, so that is left to the thread that asks for the {@link #body}.
 */
public record Packet(Kind kind, List<byte[]> segments) {
    public Packet(Kind kind, byte[] body) {
        this(kind, List.of(body));
    }

    public int length() {
        int length = 0;
        for (byte[] segment : segments) length += segment.length;
        return length;
    }

    public byte[] body() {
        if (segments.size() == 1) return segments.get(0);
        var body = new ByteWriter(length());
        segments.forEach(body::raw);
        return body.toBytes();
    }
}
