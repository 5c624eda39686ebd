package dev.cinnabar.embedded;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node in a process that is not its own. Where the command would end the process, this ends the node: every call,
 * also one that is waiting, then fails with the reason.
 *
 * <p>A read may still be inside the node when it stops, and needs no lock for that. The memory tier is made of direct
 * buffers, which are freed only once no reader can reach them, and the disk is read only by the node's own threads,
 * which end before its files close.
 */
final class Guest {
    private record Ending(Code code, String why, @Nullable Throwable cause) {
        CinnabarClientException toException() {
            return new CinnabarClientException(code, why, cause);
        }
    }

    private static final Ending CLOSED = new Ending(Code.CLOSED, "the embedded proxy is closed; start a new one", null);
    private static final Logger LOG = LoggerFactory.getLogger(Guest.class);

    private final Parts parts = new Parts();
    /** Wakes each calling thread that waits. */
    private final Set<Runnable> alarms = ConcurrentHashMap.newKeySet();

    private final CompletableFuture<Void> stopped = new CompletableFuture<>();
    private volatile Ending ending = CLOSED;
    // Null once it has ended, so that a service which keeps the proxy does not keep its memory.
    private volatile @Nullable Node node;
    private volatile @Nullable Reads reads;

    /** {@code starter} adds to the parts all that must be stopped, and gives its node the handler of fatal faults. */
    Guest(BiFunction<Parts, Consumer<Throwable>, Node> starter) {
        // A fault that comes at once waits here until there is a node to end.
        synchronized (this) {
            try {
                Node started = starter.apply(parts, this::fail);
                node = started;
                reads = started.reads();
            } finally {
                if (node == null) parts.close();
            }
        }
    }

    /** Throws once the node has ended. */
    Reads reads() {
        Reads live = reads;
        if (live == null) throw ending.toException();
        return live;
    }

    ProxyStatus status() {
        Node live = node;
        return live == null ? new ProxyStatus(ending.why()) : new ProxyStatus(live.status());
    }

    /** Waits for one of the node's answers, and turns whatever goes wrong into the public exception. */
    <T> T await(CompletableFuture<T> answer, Duration patience) {
        CompletableFuture<T> wait = answer.copy();
        Runnable alarm = () -> wait.completeExceptionally(ending.toException());
        alarms.add(alarm);
        try {
            if (reads == null) throw ending.toException();
            return wait.get(patience.toNanos(), TimeUnit.NANOSECONDS);
        } catch (ExecutionException e) {
            throw reads == null ? ending.toException() : translate(CinnabarException.unwrap(e));
        } catch (TimeoutException e) {
            throw new CinnabarClientException(
                    Code.UNAVAILABLE, "the embedded proxy had no answer in time; retry, or raise its timeout");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CinnabarClientException(Code.UNAVAILABLE, "the thread was interrupted");
        } finally {
            alarms.remove(alarm);
        }
    }

    /** Ends early, as {@link #await} does, if the node ends or the thread is interrupted. */
    void pause(Duration time) {
        await(
                new CompletableFuture<Boolean>().completeOnTimeout(true, time.toNanos(), TimeUnit.NANOSECONDS),
                time.plusMinutes(1));
    }

    /** Returns once all has stopped, whoever began it. */
    void close() {
        end(CLOSED);
        stopped.join();
    }

    static CinnabarClientException translate(Throwable failure) {
        Code code = !(failure instanceof CinnabarException known)
                ? Code.INTERNAL
                : switch (known.code()) {
                    case BAD_REQUEST -> Code.BAD_REQUEST;
                    case TOO_LARGE -> Code.TOO_LARGE;
                    case GONE -> Code.GONE;
                    case WRONG_DATABASE -> Code.WRONG_DATABASE;
                    case DAMAGED -> Code.DAMAGED;
                    default -> Code.UNAVAILABLE;
                };
        return new CinnabarClientException(code, CinnabarException.describe(failure), failure);
    }

    private void fail(Throwable fault) {
        String why = "the embedded proxy has stopped after a fault (%s); close it and start a new one"
                .formatted(CinnabarException.describe(fault));
        end(new Ending(Code.INTERNAL, why, fault));
        LOG.error("{}", why, fault);
    }

    private synchronized void end(Ending reason) {
        if (node == null) return;
        ending = reason;
        reads = null;
        node = null;
        alarms.forEach(Runnable::run);
        // On a thread of its own: the caller may be one of those to be stopped, or be interrupted half way.
        Threads.named("cinnabar-stop").newThread(this::stopParts).start();
    }

    private void stopParts() {
        try {
            parts.close();
        } catch (RuntimeException e) {
            LOG.error("a part of the embedded proxy did not stop cleanly", e);
            stopParts();
        } finally {
            stopped.complete(null);
        }
    }
}
