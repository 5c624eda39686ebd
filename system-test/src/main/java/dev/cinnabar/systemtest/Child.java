package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A process that a {@link Sandbox} started. Its output goes to files, so it never blocks on a pipe. */
public final class Child {
    private static final int SHOWN_CHARS_MAX = 6000;

    private final String command;
    private final Path out;
    private final Path err;
    private final Process process;

    Child(ProcessBuilder builder, byte[] input, Path files) throws IOException {
        command = String.join(" ", builder.command());
        out = Path.of(files + ".out");
        err = Path.of(files + ".err");
        process = builder.redirectInput(
                        Files.write(Path.of(files + ".in"), input).toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
    }

    public long pid() {
        return process.pid();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** Standard output so far. */
    public String out() {
        return new String(read(out), UTF_8);
    }

    /** Standard error so far. */
    public String err() {
        return new String(read(err), UTF_8);
    }

    public Path errFile() {
        return err;
    }

    /** Waits until standard output has this text, and fails early if the process ends without it. */
    public void awaitOutput(String text) {
        await(text, this::out);
    }

    /** The same for standard error. */
    public void awaitLog(String text) {
        await(text, this::err);
    }

    public boolean endsWithin(Duration patience) {
        process.onExit()
                .completeOnTimeout(process, patience.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        return !isAlive();
    }

    public Outcome awaitExit(Duration patience) {
        if (!endsWithin(patience))
            throw new IllegalStateException("the process did not end within " + patience + ":\n" + this);
        return new Outcome(process.exitValue(), read(out), err());
    }

    /** Sends SIGTERM and waits for the end. */
    public Outcome terminate() {
        process.destroy();
        return awaitExit(Sandbox.PATIENCE);
    }

    /** Sends SIGKILL to the process and to all that it has started, and waits for the end. */
    public void kill() {
        // Once it has ended, its id may be another process's.
        if (!isAlive()) return;
        List<ProcessHandle> descendants = process.descendants().toList();
        process.destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        process.onExit().join();
    }

    @Override
    public String toString() {
        String state = isAlive() ? "running" : "status " + process.exitValue();
        return "---- %s (%s; %s)\n%s%s".formatted(tail(command), state, err, tail(out()), tail(err()));
    }

    private void await(String text, Supplier<String> written) {
        Wait.until(
                Text.quote(text) + " from " + command,
                () -> !isAlive() || written.get().contains(text));
        if (!written.get().contains(text)) throw new IllegalStateException("the process ended too soon:\n" + this);
    }

    private static String tail(String text) {
        return text.length() <= SHOWN_CHARS_MAX ? text : "..." + text.substring(text.length() - SHOWN_CHARS_MAX);
    }

    private static byte[] read(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
