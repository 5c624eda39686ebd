package dev.cinnabar.systemtest;

import dev.cinnabar.core.Role;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

/** A directory, and the processes that run in it. None of them outlives it. */
public final class Sandbox implements AutoCloseable {
    /** How long anything is waited for. Generous, since only a failure ever takes this long. */
    public static final Duration PATIENCE = Duration.ofSeconds(90);

    private final Path directory;
    private final List<Child> children = new CopyOnWriteArrayList<>();
    private final AtomicInteger launches = new AtomicInteger();
    private final Thread onExit = new Thread(this::killAll);

    /** Each process's output is kept under {@code logs} in the directory, which is also their working directory. */
    public Sandbox(Path directory) {
        this.directory = directory.toAbsolutePath();
        try {
            Files.createDirectories(path("logs"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().addShutdownHook(onExit);
    }

    /** The top of the source tree that holds the working directory. */
    public static Path checkout() {
        for (Path path = Path.of("").toAbsolutePath(); path != null; path = path.getParent()) {
            if (Files.isExecutable(path.resolve("bin/cinnabar"))) return path;
        }
        throw new IllegalStateException("run this from within a checkout of Cinnabar");
    }

    public static Path launcher() {
        return checkout().resolve("bin/cinnabar");
    }

    public Path path(String name) {
        return directory.resolve(name);
    }

    public Launch cinnabar(String... arguments) {
        return command(launcher().toString()).with(arguments);
    }

    /** A bash script, in which {@code $cinnabar} is the launcher. */
    public Launch shell(String script) {
        return command("bash", "-o", "pipefail", "-c", script)
                .variable("cinnabar", launcher().toString());
    }

    public Launch command(String... command) {
        return new Launch(this, command);
    }

    /** A node that is yet to be started. Its data directory has its name. */
    public NodeProcess node(Role role, String name) {
        return new NodeProcess(this, role, name);
    }

    /** The end of what every process has written, for the report of a failure. */
    public String logs() {
        return children.stream().map(Child::toString).collect(Collectors.joining("\n"));
    }

    @Override
    public void close() {
        killAll();
        Runtime.getRuntime().removeShutdownHook(onExit);
    }

    Child start(ProcessBuilder builder, byte[] input) {
        try {
            var child =
                    new Child(builder.directory(directory.toFile()), input, path("logs/" + launches.incrementAndGet()));
            children.add(child);
            return child;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void killAll() {
        children.forEach(Child::kill);
    }
}
