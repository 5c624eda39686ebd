package dev.cinnabar.replication.follow;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.RealMachine;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Connections to the nodes of a cluster, for a process that reads its log and keeps no store. Confined to one thread,
 * but for {@link #close}.
 */
public final class Tap implements AutoCloseable {
    private static final Duration SETTLING_MAX = Duration.ofSeconds(5);

    private final Links links;
    private final TapChoice choice;
    private final Semaphore wakeups = new Semaphore(0);
    private volatile @Nullable Tapping current;

    /** {@code takesDelayed} says whether a node of a delayed ring will do. */
    public Tap(Network network, List<Address.Tcp> upstreams, boolean takesDelayed) {
        choice = new TapChoice(takesDelayed);
        // It answers no survey, so it is no part of the fleet.
        var self = new Identity(new SecureRandom().nextLong(), Role.REPLICA, "bridge", null, "", 1);
        links = new Links(new RealMachine(), network, self, Message.VERSION_MAX, AddressBook.inMemory(upstreams));
        links.observe(new Links.Observer() {
            @Override
            public void changed() {
                wake();
            }

            @Override
            public void notice(Session from, Message notice) {
                Tapping open = current;
                if (open != null) open.notice(from, notice);
            }
        });
        links.connectTo(Set.copyOf(upstreams));
    }

    /**
     * Opens the best upstream that has the log after {@code at}; without one, the best for a copy.
     *
     * @throws IOException if there is none now
     * @throws CinnabarException if every address answers and none ever will do: {@code GONE} for a pruned log,
     *     {@code CONFLICT} for another history, {@code WRONG_DATABASE}, or {@code BAD_REQUEST} for the wrong kind of node
     */
    public Tapping open(@Nullable Head at) throws IOException {
        long deadlineNanos = System.nanoTime() + SETTLING_MAX.toNanos();
        while (!links.settled() && deadlineNanos - System.nanoTime() > 0) rest(Duration.ofMillis(100));
        String unreached = links.settled() ? links.failures() : "some addresses have not answered yet";
        var opened = new Tapping(this, choice.choose(links.connected(), unreached, at));
        current = opened;
        return opened;
    }

    @Override
    public void close() {
        links.close();
    }

    List<Upstream> connected() {
        return links.connected();
    }

    TapChoice choice() {
        return choice;
    }

    void wake() {
        wakeups.release();
    }

    /** Until something arrives, at the longest. */
    void rest(Duration longest) {
        try {
            if (wakeups.tryAcquire(longest.toNanos(), TimeUnit.NANOSECONDS)) wakeups.drainPermits();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("the bridge was stopped");
        }
    }
}
