package dev.cinnabar.ops.server;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.text.FileTrouble;
import dev.cinnabar.replication.net.Tenure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Lets a new process take the place of the one that runs on a data directory. The new one binds the addresses first, so
 * clients wait in its backlog while the old one stops and it opens the data.
 *
 * <p>They talk through locks on three bytes of one file, which the kernel drops with their process. So no signal is sent,
 * and none can reach the wrong process.
 */
public final class HandOver implements AutoCloseable {
    private static final String FILE = "hand-over";
    /** Held by the running process, which thereby offers to make way. */
    private static final long RUNNING = 0;
    /** Held by the one process that means to succeed it. */
    private static final long SUCCESSOR = 1;
    /** Held by that process once it has the addresses. */
    private static final long READY = 2;

    private static final Duration POLL_PERIOD = Duration.ofMillis(20);
    /** Outlasts the time that a node is given to close. */
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    private final Path file;
    private final List<FileLock> claims = new ArrayList<>();
    private @Nullable FileChannel channel;
    private boolean running;

    /** Looks for a process to replace, and changes nothing yet. */
    public HandOver(Path data) {
        file = data.resolve(FILE);
        if (!Files.exists(file)) return;
        running = tryLock(RUNNING) != null;
        if (running) return;
        FileLock alone = tryLock(SUCCESSOR);
        if (alone == null) throw failure("another process is already taking over; wait for it");
        claims.add(alone);
    }

    public Tenure tenure() {
        return claims.isEmpty() ? Tenure.FIRST : Tenure.SUCCESSOR;
    }

    /** Once the addresses are bound: asks the predecessor to stop, if there is one, and waits until it has. */
    public void displace() {
        if (claims.isEmpty()) return;
        claims.add(awaitLock(READY));
        awaitLock(RUNNING);
        running = true;
        claims.forEach(this::release);
    }

    /** Once the node runs: waits until a signal stops the process, or a successor is ready. */
    public void awaitEnd(Lifetime lifetime) {
        if (!running) awaitLock(RUNNING);
        while (!lifetime.awaitStop(POLL_PERIOD.multipliedBy(5))) {
            FileLock unasked = tryLock(READY);
            if (unasked == null) {
                LoggerFactory.getLogger(HandOver.class).info("handing over to a new process");
                return;
            }
            release(unasked);
        }
    }

    /** After the node has closed its data. */
    @Override
    public void close() {
        try {
            if (channel != null) channel.close();
        } catch (IOException e) {
            throw failure(FileTrouble.explain(e));
        }
    }

    private FileLock awaitLock(long which) {
        for (long start = System.nanoTime(); System.nanoTime() - start < PATIENCE.toNanos(); ) {
            FileLock lock = tryLock(which);
            if (lock != null) return lock;
            LockSupport.parkNanos(POLL_PERIOD.toNanos());
        }
        throw failure("the running process did not stop within %d s; kill it, and start this one again"
                .formatted(PATIENCE.toSeconds()));
    }

    private @Nullable FileLock tryLock(long which) {
        try {
            if (channel == null) channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            return channel.tryLock(which, 1, false);
        } catch (IOException e) {
            throw failure(FileTrouble.explain(e));
        }
    }

    private void release(FileLock lock) {
        try {
            lock.release();
        } catch (IOException e) {
            throw failure(FileTrouble.explain(e));
        }
    }

    private CinnabarException failure(String why) {
        return new CinnabarException(ErrorCode.CANNOT_START, "cannot hand over through %s: %s".formatted(file, why));
    }
}
