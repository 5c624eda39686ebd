package dev.cinnabar.systemtest.embedded;

import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.AMPLE_CACHE;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.proxy;
import static dev.cinnabar.systemtest.embedded.EmbeddedCluster.relay;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.relay.RelaySettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RelayElectionTest extends ClusterFixture {
    private static RelaySettings settings(String site, int active) {
        return new RelaySettings(site, 1, active, true, true, 1 << 30);
    }

    private static List<Embedded> active(List<Embedded> relays) {
        return relays.stream()
                .filter(relay -> relay.isRunning()
                        && relay.status().details().get("duty").equals("active"))
                .toList();
    }

    private static int relaysKnownTo(Embedded proxy) {
        Map<String, Object> details = proxy.status().details();
        return ((List<?>) details.get("active_relays")).size() + ((List<?>) details.get("standby_relays")).size();
    }

    private void awaitActive(List<Embedded> relays, int count) {
        soon().until(() -> active(relays).size() == count && root.meter("cinnabar.downstreams") == count);
    }

    @Test
    void onlyActiveRelaysReachTheReplicaAndAStandbyTakesOver() {
        fill(100, "a");
        Embedded seed = cluster.start("r0", relay(AMPLE_CACHE, settings("site", 2), root.address()));
        var relays = new ArrayList<>(List.of(seed));
        for (int i = 1; i < 4; i++)
            relays.add(cluster.start("r" + i, relay(AMPLE_CACHE, settings("site", 2), root.address(), seed.address())));
        Embedded proxy = cluster.start("proxy", proxy(AMPLE_CACHE, seed.address()));
        soon().until(() -> relaysKnownTo(proxy) == 4);
        awaitActive(relays, 2);
        awaitEqualToRoot(relays.toArray(Embedded[]::new));
        for (int i = 0; i < 4; i++) assertThat(text(relays.get(i).get(key(i)))).isEqualTo("a" + i);

        Embedded other = active(relays).stream()
                .filter(relay -> relay != seed)
                .findFirst()
                .orElseThrow();
        seed.stop();
        other.stop();
        proxy.stop();
        proxy.start();

        awaitActive(relays, 2);
        proxy.awaitIndex(fill(100, "b"));
        assertThat(text(proxy.get(key(50))))
                .as("through a relay that it remembered")
                .isEqualTo("b50");
    }

    @Test
    void aProxyIntroducesRelaysToEachOtherButNotAcrossSites() {
        List<Embedded> here = List.of(
                cluster.start("r0", relay(AMPLE_CACHE, settings("here", 1), root.address())),
                cluster.start("r1", relay(AMPLE_CACHE, settings("here", 1), root.address())));
        Embedded there = cluster.start(
                "r2",
                relay(
                        AMPLE_CACHE,
                        settings("there", 1),
                        root.address(),
                        here.get(0).address()));
        List<Embedded> all = List.of(here.get(0), here.get(1), there);
        awaitActive(all, 3);

        cluster.start(
                "proxy", proxy(AMPLE_CACHE, all.stream().map(Embedded::address).toArray(Address.Tcp[]::new)));

        awaitActive(all, 2);
        assertThat(active(all)).contains(there);
    }

    @Test
    void aRelayOfAnotherDatabaseHasNoPartInTheElection() {
        Embedded otherRoot = cluster.start("other-root", EmbeddedCluster.root(EmbeddedCluster.LONG_RETENTION));
        Embedded foreign = cluster.start("foreign", relay(AMPLE_CACHE, settings("site", 1), otherRoot.address()))
                .awaitIndex(otherRoot.write(List.of(put(key(0), "foreign"))));
        Embedded own = cluster.start("own", relay(AMPLE_CACHE, settings("site", 1), root.address()))
                .awaitIndex(fill(1, "a"));
        own.restart(relay(AMPLE_CACHE, settings("site", 1), root.address(), foreign.address()));
        assertThat(text(own.awaitIndex(fill(1, "b")).get(key(0)))).isEqualTo("b0");
        soon().until(() -> active(List.of(own, foreign)).size() == 2);
        assertThat(relaysKnownTo(own)).isZero();
    }

    @Test
    void aRelayThatIsCutOffFromTheReplicasGivesWay() {
        Wire wire = cluster.wireTo(root);
        Embedded first = cluster.start("r0", relay(AMPLE_CACHE, settings("site", 1), wire.address()));
        awaitActive(List.of(first), 1);
        Embedded second = cluster.start("r1", relay(AMPLE_CACHE, settings("site", 1), root.address(), first.address()))
                .awaitIndex(fill(1, "a"));

        wire.close();

        soon().until(() -> active(List.of(first, second)).equals(List.of(second))
                && first.status().details().get("active").equals(false));
        assertThat(text(first.awaitIndex(fill(1, "b")).get(key(0)))).isEqualTo("b0");
    }
}
