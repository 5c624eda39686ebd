package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** Packets of the GET and GAT families. A hit is a packet with the flags, perhaps the key, and the value. */
final class BinaryBatch extends Batch {
    private static final byte[] NOT_FOUND = "Not found".getBytes(UTF_8);

    /** By position, where the packet starts in the request. */
    private int[] packets = new int[4];

    BinaryBatch(ReplyBuffer out) {
        super(out);
    }

    @Override
    void reset(byte[] bytes, int length) {
        keys.reset(bytes);
    }

    @Override
    Next add(byte[] bytes, int at, int to) {
        if (bytes[at] != Packet.REQUEST_MAGIC) return Next.OTHER;
        if (to - at < Packet.HEADER_BYTES) return Next.INCOMPLETE;
        Opcode opcode = Packet.opcode(bytes, at);
        int extrasBytes = Packet.extrasBytes(bytes, at);
        int keyBytes = Packet.keyBytes(bytes, at);
        if (!opcode.isGet() || !opcode.accepts(extrasBytes, keyBytes, Packet.bodyBytes(bytes, at))) return Next.OTHER;
        int key = at + Packet.HEADER_BYTES + extrasBytes;
        if (key + keyBytes > to) return Next.INCOMPLETE;

        int position = keys.count();
        if (position == packets.length) packets = Arrays.copyOf(packets, 2 * position);
        packets[position] = at;
        keys.add(key, keyBytes);
        took(key + keyBytes);
        return opcode.isQuietGet() ? Next.QUIET_GET : Next.LOUD_GET;
    }

    @Override
    int beforeValue(byte[] reply, int start, int position, long version, int flags, long deadline, int valueBytes) {
        int keyBytes = returnsKey(position) ? keys.length(position) : 0;
        int at = Packet.hit(reply, start, echo(position), version, flags, keyBytes, valueBytes);
        return Lines.copy(reply, at, request(), keys.offset(position), keyBytes);
    }

    @Override
    int afterValue(byte[] reply, int at) {
        return at;
    }

    @Override
    int end(byte[] reply, int start, boolean lastIsAbsent) {
        if (!lastIsAbsent || !endsLoudly()) return start;
        int last = keys.count() - 1;
        if (returnsKey(last)) {
            int at = Packet.header(reply, start, echo(last), Packet.NOT_FOUND, 0, keys.length(last), 0);
            return Lines.copy(reply, at, request(), keys.offset(last), keys.length(last));
        }
        int at = Packet.header(reply, start, echo(last), Packet.NOT_FOUND, 0, 0, NOT_FOUND.length);
        return Lines.copy(reply, at, NOT_FOUND, 0, NOT_FOUND.length);
    }

    /**
     * In a batch, dalli takes an error packet for the end or, if it has a key, for a value. libmemcached,
     * whose single get is GETK, reports any error packet as a miss. Both do notice a closed connection.
     * The status is not "temporary failure", because spymemcached reports that one as a miss.
     */
    @Override
    ErrorReply failure(String reason) {
        if (isQuiet() || returnsKey(0)) return ErrorReply.HANG_UP;
        return new ErrorReply(Packet.reply(echo(0), Packet.INTERNAL_ERROR, "", reason), false);
    }

    @Override
    ErrorReply refusal(Fault fault) {
        return ErrorReply.HANG_UP;
    }

    @Override
    Batch another() {
        return new BinaryBatch(out());
    }

    private boolean returnsKey(int position) {
        return Packet.opcode(request(), packets[position]).returnsKey();
    }

    private long echo(int position) {
        return Packet.echo(request(), packets[position]);
    }
}
