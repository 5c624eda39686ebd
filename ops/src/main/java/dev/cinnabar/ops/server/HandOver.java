package dev.cinnabar.ops.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.replication.net.Tenure;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Lets a new process take the place of the one that runs on a data directory. The new one binds the addresses first, so
 * clients wait in its backlog while the old one stops and it opens the data.
 *
 * <p>They talk through locks on three bytes of one file, which the kernel drops with their process. So no signal is sent,
 * and none can reach the wrong process. The file lists the running process's addresses, and only those are taken
 * from whoever has them.
 */
public final class HandOver implements AutoCloseable {
    private static final String FILE = "hand-over";
    /** Held by the running process, which thereby offers to make way. */
    private static final long RUNNING = 0;
    /** Held by the one process that means to succeed it. */
    private static final long SUCCESSOR = 1;
    /** Held by that process once it has the addresses. */
    private static final long READY = 2;

    private static final int ADDRESSES_BYTES_MAX = 16 << 10;
    private static final Duration POLL_PERIOD = Duration.ofMillis(20);
    /** Outlasts the time that a node is given to close. */
    private static final Duration PATIENCE = Duration.ofSeconds(40);

    private final Path file;
    private final String own;
    private final List<FileLock> claims = new ArrayList<>();
    private @Nullable FileChannel channel;
    private boolean running;
    private List<String> inherited = List.of();

    /** Looks for a process to replace, and changes nothing yet. */
    public HandOver(Path data, Collection<Address> addresses) {
        own = addresses.stream().map(HandOver::spelling).collect(Collectors.joining("\n"));
        file = data.resolve(FILE);
        if (!Files.exists(file)) return;
        if (tryLock(RUNNING) != null) {
            offer();
            return;
        }
        FileLock alone = tryLock(SUCCESSOR);
        if (alone == null) throw failure("another process is already taking over; wait for it");
        claims.add(alone);
        inherited = predecessorsAddresses();
    }

    public Tenure tenure(Address address) {
        if (address instanceof Address.Tcp tcp && tcp.port() == 0) return Tenure.SOLE;
        return inherited.contains(spelling(address)) ? Tenure.SUCCESSOR : Tenure.FIRST;
    }

    /** Once the addresses are bound: asks the predecessor to stop, if there is one, and waits until it has. */
    public void displace() {
        if (claims.isEmpty()) return;
        claims.add(awaitLock(READY));
        awaitLock(RUNNING);
        offer();
        claims.forEach(this::release);
    }

    /** Once the node runs: waits until a signal stops the process, or a successor is ready. */
    public void awaitEnd(Lifetime lifetime) {
        if (!running) {
            awaitLock(RUNNING);
            offer();
        }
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

    /** The file is written and read through its one channel, because closing any other would drop the locks. */
    private void offer() {
        running = true;
        try {
            requireNonNull(channel).truncate(0).write(UTF_8.encode(own), 0);
        } catch (IOException e) {
            throw failure(FileTrouble.explain(e));
        }
    }

    private List<String> predecessorsAddresses() {
        var text = ByteBuffer.allocate(ADDRESSES_BYTES_MAX);
        try {
            requireNonNull(channel).read(text, 0);
        } catch (IOException e) {
            throw failure(FileTrouble.explain(e));
        }
        return UTF_8.decode(text.flip()).toString().lines().toList();
    }

    private static String spelling(Address address) {
        return address instanceof Address.Unix unix
                ? unix.path().toAbsolutePath().normalize().toString()
                : address.toString();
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
            if (channel == null)
                channel = FileChannel.open(
                        file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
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
