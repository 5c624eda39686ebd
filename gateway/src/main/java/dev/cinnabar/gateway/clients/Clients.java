package dev.cinnabar.gateway.clients;

import io.netty.channel.Channel;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.unix.PeerCredentials;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The clients of all of a node's listeners.
 *
 * <p>A process that asks once and exits would be gone before anyone could learn its name. So the
 * first request of a process that is not known yet waits for the lookup, while the process waits for its answer.
 */
public final class Clients implements AutoCloseable {
    /** A lookup takes some tens of microseconds, so this passes only on a machine that is short of processors. */
    private static final Duration HOLD_MAX = Duration.ofMillis(10);
    /** How exact the time is at which a client was last seen, since a request reads no clock. */
    private static final Duration SWEEP_PERIOD = Duration.ofSeconds(1);

    private static final int ARRIVALS_WAITING_MAX = 16_384;
    private static final int SWEEP_VISITS_MIN = 1024;

    public record Row(Client client, Activity activity) {}

    /**
     * Every client since the node started.
     *
     * @param rows those with the most requests first
     * @param unlistedConnections are in no row, because they came faster than they could be entered
     */
    public record Report(List<Row> rows, long unlistedConnections) {}

    private final Processes processes = new Processes(Path.of("/proc"), Path.of("/etc/passwd"));
    private final ScheduledThreadPoolExecutor clerk = new ScheduledThreadPoolExecutor(
            1, new DefaultThreadFactory("clients", true), new ThreadPoolExecutor.DiscardPolicy());
    private final AtomicBoolean sweeping = new AtomicBoolean();
    private final Semaphore arrivals = new Semaphore(ARRIVALS_WAITING_MAX);
    private final LongAdder unlisted = new LongAdder();
    private final Duration holdMax;

    // Confined to the clerk's thread.
    private final Ledger ledger = new Ledger();
    private final List<Followed> visits = new ArrayList<>();
    private int visitsAfterSweep;

    public Clients() {
        this(HOLD_MAX);
    }

    Clients(Duration holdMax) {
        this.holdMax = holdMax;
    }

    /** Enters each new connection, and then gives it to {@code gateway}. */
    public Consumer<Channel> counting(String protocol, Consumer<Channel> gateway) {
        if (!sweeping.getAndSet(true)) {
            long period = SWEEP_PERIOD.toMillis();
            var unused = clerk.scheduleWithFixedDelay(this::sweep, period, period, TimeUnit.MILLISECONDS);
        }
        return channel -> {
            admit(protocol, channel);
            gateway.accept(channel);
        };
    }

    /** Covers every connection that was accepted before the call. */
    public CompletableFuture<Report> report() {
        return CompletableFuture.supplyAsync(
                () -> {
                    sweep();
                    List<Row> rows = ledger.rows();
                    rows.sort(Comparator.comparingLong(row -> -row.activity().requests()));
                    return new Report(rows, unlisted.sum());
                },
                clerk);
    }

    /** Call it once the listeners have closed. */
    @Override
    public void close() {
        clerk.shutdownNow();
    }

    private void admit(String protocol, Channel channel) {
        PeerCredentials peer = credentials(channel);
        if (peer == null) {
            Visit visit = Visit.begin(channel, Visit.byAddress(protocol, channel));
            enter(visit, visit::client);
            return;
        }
        long uid = Integer.toUnsignedLong(peer.uid());
        int pid = peer.pid();
        Processes.Named known = processes.recall(uid, pid);
        Visit visit = Visit.begin(
                channel, known == null ? Client.process(protocol, uid, null, null, pid) : known.speaking(protocol));
        CompletableFuture<Void> entered =
                enter(visit, () -> processes.lookUp(uid, pid).speaking(protocol));
        if (known == null) visit.holdUntil(entered.completeOnTimeout(null, holdMax.toNanos(), TimeUnit.NANOSECONDS));
    }

    private CompletableFuture<Void> enter(Visit visit, Supplier<Client> lookup) {
        var entered = new CompletableFuture<Void>();
        if (!arrivals.tryAcquire()) {
            unlisted.increment();
            entered.complete(null);
            return entered;
        }
        clerk.execute(() -> {
            arrivals.release();
            visit.identify(lookup.get());
            entered.complete(null);
            visits.add(new Followed(visit, ledger.open(visit.client(), System.currentTimeMillis())));
            if (visits.size() > 2 * visitsAfterSweep + SWEEP_VISITS_MIN) sweep();
        });
        return entered;
    }

    private void sweep() {
        long nowMillis = System.currentTimeMillis();
        visits.removeIf(visit -> visit.settle(nowMillis));
        visitsAfterSweep = visits.size();
    }

    /** The kernel noted them when the client connected, so they outlive its process. */
    private static @Nullable PeerCredentials credentials(Channel channel) {
        try {
            return channel instanceof EpollDomainSocketChannel unix ? unix.peerCredentials() : null;
        } catch (IOException closedAlready) {
            return null;
        }
    }

    /** A visit, and how much of it its account has been told. */
    private static final class Followed {
        private final Visit visit;
        private final Ledger.Account account;
        private long requests;
        private long keys;
        private long malformed;

        Followed(Visit visit, Ledger.Account account) {
            this.visit = visit;
            this.account = account;
        }

        /** Returns whether the visit is over. */
        boolean settle(long nowMillis) {
            boolean ended = visit.hasEnded();
            var news = new Activity(
                    0, 0, visit.requests() - requests, visit.keys() - keys, visit.malformed() - malformed, nowMillis);
            requests += news.requests();
            keys += news.keys();
            malformed += news.malformed();
            if (news.requests() + news.keys() + news.malformed() > 0) account.add(news);
            if (ended) account.close();
            return ended;
        }
    }
}
