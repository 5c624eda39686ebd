package dev.cinnabar.proxy.site;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Role;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.SiteMessage;
import java.util.List;

/** What a node's connections say of its data centre at one moment. */
public record Site(List<Upstream> relays, List<Upstream> replicas) {
    /** A relay leaves out the relays of other sites. */
    public static Site of(Identity self, List<Upstream> connected) {
        return new Site(
                connected.stream()
                        .filter(upstream -> upstream.relay() != null)
                        .filter(relay -> self.role() != Role.RELAY
                                || relay.identity().site().equals(self.site()))
                        .toList(),
                connected.stream()
                        .filter(upstream -> upstream.identity().role().holdsAllValues())
                        .toList());
    }

    /** The relays that are connected to a replica. */
    public List<Upstream> activeRelays() {
        return relays.stream()
                .filter(relay -> state(relay).duty() == SiteMessage.Duty.ACTIVE)
                .toList();
    }

    public List<Upstream> otherRelays() {
        return relays.stream()
                .filter(relay -> state(relay).duty() != SiteMessage.Duty.ACTIVE)
                .toList();
    }

    /**
     * The data centre's shard count, or 0 without a relay. While relays are being restarted with a new one,
     * the smaller is taken: its shards contain the larger's.
     */
    public int shards() {
        return relays.stream().mapToInt(relay -> state(relay).shards()).min().orElse(0);
    }

    public static SiteMessage.RelayState state(Upstream relay) {
        return requireNonNull(relay.relay());
    }
}
