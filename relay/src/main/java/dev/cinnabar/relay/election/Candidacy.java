package dev.cinnabar.relay.election;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.proxy.site.Discovery;
import dev.cinnabar.proxy.site.Site;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.wire.SiteMessage;
import dev.cinnabar.replication.wire.SiteMessage.Duty;
import dev.cinnabar.store.Threads;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a relay's {@link Election}: keeps the links that its duty calls for, and says when its state has changed. */
public final class Candidacy implements AutoCloseable {
    private static final Duration PERIOD = Duration.ofMillis(100);
    /** An address that neither answers nor refuses does not hold up an election for longer. */
    private static final long PATIENCE_MILLIS = 1000;

    private static final Logger LOG = LoggerFactory.getLogger(Candidacy.class);

    private final Links links;
    private final Discovery discovery;
    private final List<Address.Tcp> configured;
    private final int shards;
    private final Election election;
    private final ReplicaWatch watch = new ReplicaWatch();
    private final ScheduledExecutorService timer;
    /** The configured addresses at which a root or replica has answered. */
    private final Set<Address.Tcp> replicas = new HashSet<>();

    private volatile SiteMessage.RelayState state;
    private long settledMillis;

    public Candidacy(Links links, Discovery discovery, List<Address.Tcp> configured, int activeRelays, int shards) {
        this.links = links;
        this.discovery = discovery;
        this.configured = configured;
        this.shards = shards;
        timer = links.machine().timer("election");
        election = new Election(links.self().nodeId(), activeRelays);
        state = new SiteMessage.RelayState(Duty.STANDBY, shards, List.of());
    }

    /**
     * A relay that {@code lacksRoom} passes no log on, so it stands as one that has no replica. So does one whose
     * replicas are all ahead of its ring, which has {@code delayMillis}.
     */
    public void start(
            Supplier<@Nullable Head> own, BooleanSupplier lacksRoom, LongSupplier delayMillis, Runnable onChange) {
        settledMillis = links.machine().steadyMillis();
        links.connectTo(addresses(site(), Duty.STANDBY));
        Threads.every(timer, PERIOD, "hold the election", () -> {
            if (decide(own.get(), lacksRoom.getAsBoolean(), delayMillis.getAsLong())) onChange.run();
        });
    }

    public SiteMessage.RelayState state() {
        return state;
    }

    /** Whether it has only just been called on, so that its first attempt to reach a replica is still under way. */
    public boolean isTakingOver() {
        Duty duty = state.duty();
        if (duty != Duty.STANDBY) return duty == Duty.CONNECTING && !links.settled();
        return site().relays().stream()
                .map(relay -> Site.state(relay).duty())
                .noneMatch(other -> other == Duty.ACTIVE || other == Duty.CONNECTING);
    }

    public Site site() {
        return Site.of(links.self(), links.connected());
    }

    @Override
    public void close() {
        Threads.stop(timer);
    }

    private boolean decide(@Nullable Head own, boolean lacksRoom, long delayMillis) {
        // Links to newly learnt relays come first, so that they are waited for.
        Site site = site();
        links.connectTo(addresses(site, state.duty()));
        long now = links.machine().steadyMillis();
        boolean informed = links.settled() || now - settledMillis > PATIENCE_MILLIS;
        if (links.settled()) settledMillis = now;
        site = site();
        List<Election.Rival> rivals = site.relays().stream()
                .map(relay ->
                        new Election.Rival(relay.nodeId(), Site.state(relay).duty()))
                .toList();
        Duty duty = election.decide(
                rivals, watch.anyServes(site.replicas(), own, delayMillis, now) && !lacksRoom, informed, now);
        if (informed) noteReplicas();
        List<SiteMessage.Relay> relays = site.relays().stream()
                .limit(SiteMessage.RELAYS_MAX)
                .map(relay -> new SiteMessage.Relay(relay.nodeId(), relay.address()))
                .toList();
        var next = new SiteMessage.RelayState(duty, shards, relays);
        if (duty != state.duty()) LOG.info("this relay is now {}", label(duty));
        boolean changed = !next.equals(state);
        state = next;
        return changed;
    }

    /** Only a handshake shows what is at an address, so even a standby connects to each one once. */
    private void noteReplicas() {
        links.identities().forEach((address, identity) -> {
            if (identity.role().holdsAllValues()) replicas.add(address);
            else replicas.remove(address);
        });
    }

    private Set<Address.Tcp> addresses(Site site, Duty duty) {
        var addresses = new HashSet<>(configured);
        addresses.addAll(discovery.refresh(site));
        if (duty == Duty.STANDBY) addresses.removeAll(replicas);
        return addresses;
    }

    public static String label(Duty duty) {
        return duty.name().toLowerCase(Locale.ROOT);
    }
}
