package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import java.io.Closeable;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;

/** One connection of Kyoto Tycoon's replication protocol, as its follower. */
final class UpdateStream implements Closeable {
    // Big-endian and unsigned. A varint has its most significant seven bits first, and the top bit set on all but the
    // last.
    //
    //   follower   B1 | flags u32 | after this timestamp u64 | server id u16
    //   master     B1, or BF if it has no log; then frames
    //   frame      B1 | timestamp u64 | size u32 | message, which a skip lacks
    //              B0 | timestamp u64                        a heartbeat, which the follower answers with B1
    //   message    origin u16 | database u16 | change
    //   change     A1 | key size varint | stored size varint | key | stored value
    //              A2 | key size varint | key
    //              A5                                        a clear
    private static final int REPLICATION = 0xB1;
    private static final int HEARTBEAT = 0xB0;
    private static final int REFUSED = 0xBF;
    private static final int SET = 0xA1;
    private static final int REMOVE = 0xA2;
    private static final int CLEAR = 0xA5;
    private static final int HANDSHAKE_BYTES = 15;
    private static final int MESSAGE_BYTES_MIN = 5;
    private static final int VARINT_BYTES_MAX = 5;

    /** Which records the master sends, by whether they began on a server with the follower's id. */
    enum Origins {
        OTHERS,
        OWN
    }

    private final Socket socket;
    private final Address.Tcp master;
    private final Inflow in;

    UpdateStream(Socket socket, Address.Tcp master, Sink sink) {
        this.socket = socket;
        this.master = master;
        in = new Inflow(socket, master, sink);
    }

    /** Asks for the records after a timestamp. */
    static UpdateStream open(KtSettings settings, Origins origins, long after, Sink sink)
            throws IOException, Overtaken {
        var stream = new UpdateStream(Sockets.to(settings.master()), settings.master(), sink);
        try {
            stream.shakeHands(origins, after, settings.serverId());
            return stream;
        } catch (IOException | Overtaken | RuntimeException e) {
            stream.close();
            throw e;
        }
    }

    /** Waits for a whole frame. Fails with {@code DAMAGED} for one that it does not understand. */
    Frame next() throws IOException, Overtaken {
        int kind = in.u8();
        if (kind != HEARTBEAT && kind != REPLICATION) {
            throw new CinnabarException(
                    ErrorCode.DAMAGED,
                    "%s sent a frame of the unknown type 0x%02X; all before it is committed. Check that it runs Kyoto Tycoon 0.9"
                            .formatted(master, kind));
        }
        long timestamp = in.unsigned(Long.BYTES);
        if (kind == HEARTBEAT) {
            socket.getOutputStream().write(REPLICATION);
            return new Frame.Heartbeat(timestamp);
        }
        long size = in.unsigned(Integer.BYTES);
        if (size == 0) return new Frame.Skip(timestamp);
        if (size < MESSAGE_BYTES_MIN || timestamp < 0) throw unreadable(timestamp, "a malformed record");
        long end = in.offset() + size;
        return new Frame.Update(
                timestamp, (int) in.unsigned(Short.BYTES), (int) in.unsigned(Short.BYTES), change(timestamp, end));
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private void shakeHands(Origins origins, long after, int serverId) throws IOException, Overtaken {
        socket.getOutputStream()
                .write(ByteBuffer.allocate(HANDSHAKE_BYTES)
                        .put((byte) REPLICATION)
                        .putInt(origins == Origins.OWN ? 1 : 0)
                        .putLong(after)
                        .putShort((short) serverId)
                        .array());
        int answer = in.u8();
        if (answer == REFUSED) throw Sockets.noLog(master);
        if (answer != REPLICATION) throw Sockets.notAMaster(master);
    }

    private Frame.Change change(long timestamp, long end) throws IOException, Overtaken {
        int kind = in.u8();
        if (kind != SET && kind != REMOVE && kind != CLEAR)
            throw unreadable(timestamp, "a record of the unknown type 0x%02X".formatted(kind));
        long keyBytes = kind == CLEAR ? 0 : varint(timestamp, end);
        long storedBytes = kind == SET ? varint(timestamp, end) : 0;
        if (in.offset() + keyBytes + storedBytes != end)
            throw unreadable(timestamp, "a record whose sizes do not add up");
        if (kind == CLEAR) return new Frame.Change.Clear();
        byte[] key = in.take(keyBytes, Limits.KEY_BYTES_MAX + 1);
        if (kind == REMOVE) return new Frame.Change.Remove(key);
        boolean mayFit = storedBytes <= Translation.STORED_BYTES_MAX;
        byte[] stored = in.take(storedBytes, mayFit ? Translation.STORED_BYTES_MAX : 0);
        return new Frame.Change.Put(key, mayFit ? stored : null);
    }

    private long varint(long timestamp, long end) throws IOException, Overtaken {
        long number = 0;
        for (int i = 0; i < VARINT_BYTES_MAX && in.offset() < end; i++) {
            int part = in.u8();
            number = number << 7 | (part & 0x7F);
            if (part < 0x80) return number;
        }
        throw unreadable(timestamp, "a record with a malformed size");
    }

    private CinnabarException unreadable(long timestamp, String what) {
        return new CinnabarException(
                ErrorCode.DAMAGED,
                "%s sent %s at timestamp %s; all before it is committed. To go on without it, run `cinnabar bridge forget` and start with --after %3$s"
                        .formatted(master, what, Long.toUnsignedString(timestamp)));
    }
}
