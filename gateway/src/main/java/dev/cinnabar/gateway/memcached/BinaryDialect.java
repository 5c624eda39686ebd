package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/** Speaks the binary protocol to one client. */
final class BinaryDialect implements Dialect {
    private final MemcachedConnection connection;
    private final Batcher batcher;
    private final Stats stats;
    /** What is left of the body of a request that has been refused. */
    private long bodyBytesLeft;

    BinaryDialect(MemcachedConnection connection, Batcher batcher, Stats stats) {
        this.connection = connection;
        this.batcher = batcher;
        this.stats = stats;
    }

    @Override
    public int serve(byte[] bytes, int from, int to, ReplyBuffer out) {
        if (bodyBytesLeft > 0) {
            int skipped = (int) Math.min(bodyBytesLeft, to - from);
            bodyBytesLeft -= skipped;
            return from + skipped;
        }
        int next = batcher.serve(out.binaryBatch, bytes, from, to);
        return next == Batcher.NO_GET ? serveOther(bytes, from, to, out) : next;
    }

    /** The header is whole, unless its first byte is wrong. */
    private int serveOther(byte[] bytes, int from, int to, ReplyBuffer out) {
        if (bytes[from] != Packet.REQUEST_MAGIC) {
            connection.giveUp(Fault.BAD_MAGIC);
            return to;
        }
        Opcode opcode = Packet.opcode(bytes, from);
        long echo = Packet.echo(bytes, from);
        int keyBytes = Packet.keyBytes(bytes, from);
        long bodyBytes = Packet.bodyBytes(bytes, from);
        if (!opcode.accepts(Packet.extrasBytes(bytes, from), keyBytes, bodyBytes)) {
            // In a batch the error would pass for its end: see BinaryBatch.failure.
            if (!opcode.isQuietGet()) out.add(Packet.reply(echo, Packet.INVALID_ARGUMENTS, "", "Invalid arguments"));
            if (keyBytes > Get.KEY_BYTES_MAX) connection.giveUp(Fault.LONG_KEY);
            else connection.giveUp(opcode.isGet() && keyBytes == 0 ? Fault.NO_KEY : Fault.BAD_PACKET);
            return to;
        }
        int body = from + Packet.HEADER_BYTES;
        switch (opcode) {
            case NOOP -> acknowledge(echo, out);
            case VERSION -> out.add(Packet.reply(echo, Packet.OK, "", Stats.PROTOCOL_VERSION));
            case STAT -> {
                if (body + keyBytes > to) return from;
                stat(new String(bytes, body, keyBytes, ISO_8859_1), echo, out);
            }
            case QUIT, QUITQ -> {
                if (opcode == Opcode.QUIT) acknowledge(echo, out);
                connection.quit();
            }
            case WRITE -> {
                stats.refusedWrites.increment();
                out.add(Packet.reply(echo, Packet.NOT_SUPPORTED, "", Command.READ_ONLY));
            }
            default -> {
                connection.count(Fault.UNKNOWN_COMMAND);
                out.add(Packet.reply(echo, Packet.UNKNOWN_COMMAND, "", "Unknown command"));
            }
        }
        bodyBytesLeft = bodyBytes;
        return body;
    }

    private void stat(String group, long echo, ReplyBuffer out) {
        if (group.isEmpty()) {
            stats.report().forEach((name, value) -> out.add(Packet.reply(echo, Packet.OK, name, value.toString())));
        } else if (group.equals("reset")) {
            stats.reset();
        } else if (!Stats.EMPTY_GROUPS.contains(group)) {
            connection.count(Fault.UNKNOWN_COMMAND);
            out.add(Packet.reply(echo, Packet.NOT_FOUND, "", "Not found"));
            return;
        }
        acknowledge(echo, out);
    }

    private static void acknowledge(long echo, ReplyBuffer out) {
        out.setLength(Packet.header(out.withRoom(Packet.HEADER_BYTES), out.length(), echo, Packet.OK, 0, 0, 0));
    }

    @Override
    public boolean isMidRequest() {
        return bodyBytesLeft > 0;
    }

    @Override
    public ErrorReply lostInput(String reason) {
        return ErrorReply.HANG_UP;
    }
}
