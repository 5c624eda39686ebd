package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.FileTrouble;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * A command's standard streams. A file or a pipe gets exact bytes; a terminal gets nothing that
 * could control it. Java cannot tell which it has, so the launcher says.
 */
public final class Terminal {
    /** The reader of standard output has left, as {@code head} does: there is nothing more to do or say. */
    public static final class PipeClosed extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    private static final long PROGRESS_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final String ERASE_LINE = "\r\u001b[K";

    private final OutputStream out = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16);
    private final PrintStream err = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);
    private final boolean outIsTerminal = Boolean.getBoolean("cinnabar.terminal.out");
    private final boolean errIsTerminal = Boolean.getBoolean("cinnabar.terminal.err");
    private long nextProgressNanos = System.nanoTime();
    private volatile boolean showsProgress;

    public boolean isWatched() {
        return outIsTerminal;
    }

    /** Buffered until {@link #flush}. On a terminal, each call's output ends its line. */
    public void write(byte[] bytes) {
        try {
            out.write(outIsTerminal ? tamed(bytes) : bytes);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    public void println(String line) {
        write((line + "\n").getBytes(UTF_8));
    }

    public void flush() {
        eraseProgress();
        try {
            out.flush();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Prints at once. A node goes on serving if nobody is there to read this. */
    public void notice(String lines) {
        var direct = new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8);
        direct.print(lines + "\n");
    }

    /** One line on standard error. */
    public void complain(String message) {
        eraseProgress();
        err.println("cinnabar: " + RawText.printable(message));
    }

    /** Replaces the last progress line, a few times a second and only on a terminal. */
    public void progress(Supplier<String> line) {
        long nowNanos = System.nanoTime();
        if (!errIsTerminal || nowNanos - nextProgressNanos < 0) return;
        nextProgressNanos = nowNanos + PROGRESS_INTERVAL_NANOS;
        showsProgress = true;
        err.print(ERASE_LINE + line.get());
    }

    private void eraseProgress() {
        if (showsProgress) err.print(ERASE_LINE);
        showsProgress = false;
    }

    private static byte[] tamed(byte[] bytes) {
        String text = RawText.printable(RawText.of(bytes), "\n\t");
        return (text.endsWith("\n") ? text : text + "\n").getBytes(UTF_8);
    }

    private static RuntimeException failure(IOException e) {
        String reason = CinnabarException.describe(e);
        if (reason.contains("Broken pipe")) return new PipeClosed();
        return new CinnabarException(
                ErrorCode.UNAVAILABLE, "cannot write to standard output: " + FileTrouble.explain(e), e);
    }
}
