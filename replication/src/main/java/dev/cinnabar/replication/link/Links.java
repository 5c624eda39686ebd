package dev.cinnabar.replication.link;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Machine;
import io.netty.util.concurrent.ScheduledFuture;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** All of a node's {@link Link}s. Add observers before the first {@link #connectTo}. */
public final class Links implements AutoCloseable {
    /** Runs on event loops, so it must not block. */
    public interface Observer {
        /** An upstream came or went, or sent a heartbeat. */
        default void changed() {}

        /** Any notice other than those that an {@link Upstream} shows. */
        default void notice(Session from, Message notice) {}
    }

    private final Machine machine;
    private final Network network;
    private final Identity self;
    private final int versionMax;
    private final AddressBook book;
    private final Map<Address.Tcp, Link> links = new ConcurrentHashMap<>();
    private final List<Observer> observers = new CopyOnWriteArrayList<>();
    /** Resolving a name may block for many seconds, so pings do not share these threads. */
    private final ScheduledExecutorService resolver;

    private @Nullable ScheduledFuture<?> pings;
    private volatile Function<ValueMessage.Fetch, CompletableFuture<ValueMessage.Values>> lookups =
            fetch -> failedFuture(new CinnabarException(ErrorCode.BAD_REQUEST, "this node holds no shard"));
    private volatile Function<FleetMessage.Survey, CompletableFuture<Findings>> surveys =
            survey -> completedFuture(Findings.NONE);
    private volatile List<Upstream> connected = List.of();
    private volatile Function<DatabaseId, @Nullable String> objections = database -> null;

    public Links(Machine machine, Network network, Identity self, int versionMax, AddressBook book) {
        this.machine = machine;
        this.versionMax = versionMax;
        this.network = network;
        this.self = self;
        this.book = book;
        resolver = machine.timers("connect", 4);
    }

    public void observe(Observer observer) {
        observers.add(observer);
    }

    /** From now on a node never counts as connected while there is an objection to its database. */
    public void refuseDatabases(Function<DatabaseId, @Nullable String> objections) {
        this.objections = objections;
    }

    /** A database for which an address is being refused, if there is one. */
    public @Nullable DatabaseId refusedDatabase() {
        for (Link link : links.values()) {
            DatabaseId database = link.database();
            if (database != null && objectionTo(database) != null) return database;
        }
        return null;
    }

    /** Sets who answers when a relay asks this node for values of its shard. */
    public void answerLookups(Function<ValueMessage.Fetch, CompletableFuture<ValueMessage.Values>> lookups) {
        this.lookups = lookups;
    }

    /** Sets who answers when an upstream surveys the fleet. Until then this process is no part of it. */
    public void answerSurveys(Function<FleetMessage.Survey, CompletableFuture<Findings>> surveys) {
        this.surveys = surveys;
    }

    /** Opens and closes links until there is one for each of these addresses. */
    public synchronized void connectTo(Set<Address.Tcp> addresses) {
        if (resolver.isShutdown() || addresses.equals(links.keySet())) return;
        if (pings == null)
            pings = network.loops()
                    .scheduleWithFixedDelay(() -> links.values().forEach(Link::ping), 1, 1, TimeUnit.SECONDS);
        for (Address.Tcp address : List.copyOf(links.keySet())) {
            if (!addresses.contains(address))
                requireNonNull(links.remove(address)).close();
        }
        // In an order that does not depend on the set, which may differ from run to run.
        for (Address.Tcp address : addresses.stream()
                .sorted(Comparator.comparing(Address.Tcp::toString))
                .toList()) {
            if (links.containsKey(address)) continue;
            var link = new Link(address, this);
            links.put(address, link);
            link.start();
        }
        refresh();
    }

    /** One for each node, even if several addresses lead to it. */
    public List<Upstream> connected() {
        return connected;
    }

    /** Whoever last answered at each address, connected now or not; this node itself included. */
    public Map<Address.Tcp, Identity> identities() {
        var identities = new HashMap<Address.Tcp, Identity>();
        links.forEach((address, link) -> {
            Identity identity = link.identity();
            if (identity != null) identities.put(address, identity);
        });
        return identities;
    }

    /** Whether every address has been tried at least once. */
    public boolean settled() {
        return links.values().stream().allMatch(link -> link.upstream() != null || link.failure() != null);
    }

    /** Why the addresses that are not connected are not, for an operator. One list may serve many nodes, so it may name this one. */
    public String failures() {
        return links.entrySet().stream()
                .filter(link -> link.getValue().failure() != null)
                .filter(link -> !link.getKey().equals(self.peer()) || links.size() == 1)
                .map(link -> link.getKey() + ": " + link.getValue().failure())
                .sorted()
                .collect(Collectors.joining("; "));
    }

    /** The addresses that the node was given, without those that it has learnt. */
    public List<Address.Tcp> configured() {
        return book.configured();
    }

    public Machine machine() {
        return machine;
    }

    public Identity self() {
        return self;
    }

    @Override
    public synchronized void close() {
        if (pings != null) pings.cancel(false);
        connectTo(Set.of());
        resolver.shutdownNow();
    }

    @Nullable
    String objectionTo(DatabaseId database) {
        return objections.apply(database);
    }

    Network network() {
        return network;
    }

    AddressBook book() {
        return book;
    }

    void inBackground(long delayMillis, Runnable task) {
        try {
            resolver.schedule(task, delayMillis, TimeUnit.MILLISECONDS);
        } catch (RejectedExecutionException stopped) {
            // The links are closed, and so nothing needs doing.
        }
    }

    void changed() {
        refresh();
        observers.forEach(Observer::changed);
    }

    void notice(Session from, Message notice) {
        for (Observer observer : observers) observer.notice(from, notice);
    }

    int versionMax() {
        return versionMax;
    }

    /** Answers an upstream's request. */
    CompletableFuture<? extends Message> answer(Message request) {
        if (request instanceof ValueMessage.Fetch fetch) return lookups.apply(fetch);
        if (request instanceof FleetMessage.Survey survey)
            return surveys.apply(survey).thenApply(FleetMessage.Found::new);
        throw new CinnabarException(ErrorCode.BAD_REQUEST, "a downstream does not answer that request");
    }

    private synchronized void refresh() {
        var byNode = new TreeMap<Long, Upstream>();
        for (Link link : links.values()) {
            Upstream upstream = link.upstream();
            if (upstream != null) byNode.putIfAbsent(upstream.nodeId(), upstream);
        }
        connected = List.copyOf(byNode.values());
    }
}
