package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.flow.Connection;
import io.netty.channel.Channel;
import java.util.concurrent.CompletableFuture;

/** Speaks the text protocol to one client. */
final class TextConnection extends Connection {
    /** Room for the most keys that a get may have, each as long as a key may be. */
    private static final int GET_LINE_BYTES_MAX = 4 << 20;

    private static final int OTHER_LINE_BYTES_MAX = 8 << 10;
    /** Replies to pipelined commands are gathered until they pass this size. */
    private static final int BATCH_BYTES = 64 << 10;
    /** What a key takes on the heap, besides its bytes, while a read waits. */
    private static final int KEY_OVERHEAD_BYTES = 64;

    private static final byte BINARY_MAGIC = (byte) 0x80;
    private static final String READ_ONLY = "SERVER_ERROR read-only: write through a root's HTTP API";

    private final Reads reads;
    private final Stats stats;
    private boolean started;
    /** How much of the line now arriving is known to hold no line feed, so that it is searched only once. */
    private int searchedBytes;
    /** What is left of a refused write's data block, its CRLF included. */
    private long blockBytesLeft;

    private boolean blockIsSilent;
    private boolean blockEndsWell;

    TextConnection(Channel channel, Reads reads, Stats stats) {
        super(channel, stats.connections);
        this.reads = reads;
        this.stats = stats;
    }

    @Override
    protected int consume(byte[] bytes, int from, int to) {
        ReplyBuffer out = ReplyBuffer.ofThisThread();
        out.clear();
        if (!started) {
            started = true;
            if (bytes[from] == BINARY_MAGIC) giveUp("CLIENT_ERROR this release speaks only the text protocol", out);
        }
        int at = from;
        while (at < to && isReady()) {
            int next = blockBytesLeft > 0 ? skipBlock(bytes, at, to, out) : serveLine(bytes, at, to, out);
            if (next == at) break;
            at = next;
            if (out.length() >= BATCH_BYTES) flush(out);
        }
        flush(out);
        return at;
    }

    /** Returns where the next line starts, or {@code from} if this one is not whole yet. */
    private int serveLine(byte[] bytes, int from, int to, ReplyBuffer out) {
        int lineFeed = Scan.lineFeed(bytes, from + searchedBytes, to);
        int end = lineFeed > from && bytes[lineFeed - 1] == '\r' ? lineFeed - 1 : lineFeed;
        int nameLimit = Math.min(end, from + OTHER_LINE_BYTES_MAX);
        int nameStart = Scan.wordStart(bytes, from, nameLimit);
        int nameEnd = Scan.wordEnd(bytes, nameStart, nameLimit);
        Retrieval retrieval = Retrieval.named(bytes, nameStart, nameEnd);
        if (end - from > (retrieval == null ? OTHER_LINE_BYTES_MAX : GET_LINE_BYTES_MAX)) {
            giveUp("CLIENT_ERROR line too long", out);
            return to;
        }
        if (lineFeed == to) {
            searchedBytes = to - from;
            return from;
        }
        searchedBytes = 0;
        if (retrieval == null) {
            obey(Command.parse(new String(bytes, from, end - from, ISO_8859_1)), out);
        } else {
            String error = retrieval.parse(bytes, nameEnd, end, out.keys());
            if (error == null) get(retrieval.withCas, end - from, out);
            else complain(error, out);
        }
        return lineFeed + 1;
    }

    private void get(boolean withCas, int lineBytes, ReplyBuffer out) {
        try {
            if (out.addFromMemory(reads, withCas)) {
                requireRoomToSend(out.length());
                stats.answered(true, out.keys().count(), out.hits());
            } else {
                getSlowly(withCas, lineBytes, out);
            }
        } catch (CinnabarException refused) {
            out.restart();
            out.addLine(explain(refused).line());
        }
    }

    private void getSlowly(boolean withCas, int lineBytes, ReplyBuffer out) {
        Budget.Claim claim = Budget.REQUESTS.claim();
        claim.resize(lineBytes + (long) out.keys().count() * KEY_OVERHEAD_BYTES);
        CompletableFuture<ReadResult> read = reads.read(out.keys().toKeys());
        read.whenComplete((result, failure) -> claim.release());
        answer(read.thenApply(result -> new ValuesReply(result, withCas, stats)), this::explain);
    }

    private void obey(Command command, ReplyBuffer out) {
        if (command instanceof Command.Say say) {
            out.addLine(say.line());
        } else if (command instanceof Command.Malformed malformed) {
            complain(malformed.error(), out);
        } else if (command instanceof Command.OutOfStep) {
            giveUp(Command.BAD_FORMAT, out);
        } else if (command instanceof Command.Write write) {
            stats.refusedWrites.increment();
            if (!write.silent()) out.addLine(READ_ONLY);
        } else if (command instanceof Command.WriteWithData write) {
            stats.refusedWrites.increment();
            blockBytesLeft = write.dataBytes() + 2;
            blockIsSilent = write.silent();
        } else if (command instanceof Command.ShowStats) {
            out.addLine(stats.report());
        } else if (command instanceof Command.ResetStats) {
            stats.reset();
            out.addLine("RESET");
        } else if (command instanceof Command.Quit) {
            finish();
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
        } else if (!blockIsSilent) {
            out.addLine(blockEndsWell && bytes[from] == '\n' ? READ_ONLY : "CLIENT_ERROR bad data chunk");
        }
        return from + 1;
    }

    private void complain(String error, ReplyBuffer out) {
        stats.clientErrors.increment();
        out.addLine(error);
    }

    private void giveUp(String error, ReplyBuffer out) {
        complain(error, out);
        finish();
    }

    private ErrorReply explain(Throwable failure) {
        stats.serverErrors.increment();
        return ErrorReply.of(failure);
    }

    private void flush(ReplyBuffer out) {
        if (out.length() > 0) send(out.bytes(), out.length());
        out.clear();
    }

    @Override
    protected boolean isMidRequest() {
        return blockBytesLeft > 0;
    }

    @Override
    protected void refuseInput(CinnabarException why) {
        answer(failedFuture(why), this::explain);
    }
}
