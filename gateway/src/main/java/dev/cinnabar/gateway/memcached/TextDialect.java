package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

/** Speaks the text protocol, with its meta commands, to one client. */
final class TextDialect implements Dialect {
    /** Of any line but a {@link TextGet}. */
    static final int LINE_BYTES_MAX = 8 << 10;

    private static final String READ_ONLY = "SERVER_ERROR " + Command.READ_ONLY;
    private static final byte[] BATCH_END = "MN\r\n".getBytes(ISO_8859_1);

    private final MemcachedConnection connection;
    private final Batcher batcher;
    private final Stats stats;
    private boolean speaksMeta;
    /** How much of the line now arriving is known to hold no line feed, so that it is searched only once. */
    private int searchedBytes;
    /** What is left of a refused write's data block, its CRLF included. */
    private long blockBytesLeft;

    private boolean blockIsSilent;
    private boolean blockEndsWell;

    TextDialect(MemcachedConnection connection, Batcher batcher, Stats stats) {
        this.connection = connection;
        this.batcher = batcher;
        this.stats = stats;
    }

    @Override
    public int serve(byte[] bytes, int from, int to, ReplyBuffer out) {
        if (blockBytesLeft > 0) return skipBlock(bytes, from, to, out);
        int lineFeed = Scan.lineFeed(bytes, from + searchedBytes, to);
        int end = Scan.lineEnd(bytes, from, lineFeed);
        int nameLimit = Math.min(end, from + LINE_BYTES_MAX);
        int name = Scan.wordStart(bytes, from, nameLimit);
        int nameEnd = Scan.wordEnd(bytes, name, nameLimit);
        boolean isGet = TextGet.isNamed(bytes, name, nameEnd);
        if (end - from > (isGet ? Get.REQUEST_BYTES_MAX : LINE_BYTES_MAX)) {
            giveUp(Fault.LONG_LINE, out);
            return to;
        }
        if (lineFeed == to) {
            searchedBytes = to - from;
            return from;
        }
        searchedBytes = 0;
        boolean isMetaGet = Scan.isPair(bytes, name, nameEnd, 'm', 'g');
        if (isMetaGet || batcher.isMidBatch()) {
            speaksMeta = true;
            int next = batcher.serve(out.metaBatch, bytes, from, to);
            if (next != Batcher.NO_GET) return next;
        }
        if (isGet) {
            Fault fault = out.textGet.parse(bytes, name, end);
            if (fault == null) connection.read(out.textGet, BatchIndex.ANY);
            else complain(fault, out);
        } else if (isMetaGet) {
            Fault fault = new MetaLine().parse(bytes, nameEnd, end);
            obey(fault == null ? new Command.Write(false) : new Command.Malformed(fault), out);
        } else if (Scan.isPair(bytes, name, nameEnd, 'm', 'n')) {
            out.add(BATCH_END);
        } else {
            obey(Command.parse(new String(bytes, from, end - from, ISO_8859_1)), out);
        }
        return lineFeed + 1;
    }

    private void obey(Command command, ReplyBuffer out) {
        if (command instanceof Command.Say say) {
            out.addLine(say.line());
        } else if (command instanceof Command.Malformed malformed) {
            complain(malformed.fault(), out);
        } else if (command instanceof Command.OutOfStep) {
            giveUp(Fault.BAD_NUMBER, out);
        } else if (command instanceof Command.Write write) {
            stats.refusedWrites.increment();
            if (!write.silent()) out.addLine(READ_ONLY);
        } else if (command instanceof Command.WriteWithData write) {
            stats.refusedWrites.increment();
            blockBytesLeft = write.dataBytes() + 2;
            blockIsSilent = write.silent();
        } else if (command instanceof Command.ShowStats) {
            stats.report().forEach((name, value) -> out.addLine("STAT " + name + " " + value));
            out.addLine("END");
        } else if (command instanceof Command.ResetStats) {
            stats.reset();
            out.addLine("RESET");
        } else if (command instanceof Command.Quit) {
            connection.quit();
        }
    }

    private int skipBlock(byte[] bytes, int from, int to, ReplyBuffer out) {
        if (blockBytesLeft > 2) {
            int skipped = (int) Math.min(blockBytesLeft - 2, to - from);
            blockBytesLeft -= skipped;
            return from + skipped;
        }
        if (--blockBytesLeft == 1) {
            blockEndsWell = bytes[from] == '\r';
        } else {
            boolean wellFormed = blockEndsWell && bytes[from] == '\n';
            if (!wellFormed) connection.count(Fault.BAD_BLOCK);
            if (!blockIsSilent) out.addLine(wellFormed ? READ_ONLY : Fault.BAD_BLOCK.line);
        }
        return from + 1;
    }

    private void complain(Fault fault, ReplyBuffer out) {
        out.addLine(fault.line);
        connection.count(fault);
    }

    private void giveUp(Fault fault, ReplyBuffer out) {
        out.addLine(fault.line);
        connection.giveUp(fault);
    }

    @Override
    public boolean isMidRequest() {
        return blockBytesLeft > 0;
    }

    /** What was lost may have been a batch. */
    @Override
    public ErrorReply lostInput(String reason) {
        String error = "SERVER_ERROR " + reason;
        return speaksMeta ? ErrorReply.brokenLine(error) : ErrorReply.line(error);
    }
}
