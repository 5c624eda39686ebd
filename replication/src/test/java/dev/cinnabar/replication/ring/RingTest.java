package dev.cinnabar.replication.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RingTest {
    private static final long SELF = 99;
    private static final long ROOT = 50;
    private static final Upstream PROMPT = replica(1, 0, ROOT);
    private static final Upstream DELAYED = replica(2, 600, ROOT);

    private Ring ring = new Ring(identity(SELF), 0, Ring.Memory.NONE);

    @Test
    void aNodeStaysInItsSlowestUpstreamsRingWhenThatIsGone() {
        Upstream earlier = replica(3, 60, ROOT);
        see(0, PROMPT, earlier);
        see(1, PROMPT, earlier, DELAYED);
        see(2, PROMPT, earlier);

        assertThat(ring.delayMillis()).isEqualTo(600);
        assertThat(ring.objection(PROMPT)).contains("ahead of this node's ring", "600 ms");
        assertThat(ring.objection(earlier)).isNotNull();
        assertThat(ring.objection(replica(4, 600, ROOT))).isNull();
    }

    @Test
    void itLeavesWithItsUpstreamOnceEveryAddressHasBeenTried() {
        see(0, DELAYED);
        ring.observe(List.of(replica(2, 0, ROOT)), false, false, 1);
        assertThat(ring.delayMillis()).isEqualTo(600);

        see(2, replica(2, 0, ROOT));
        assertThat(ring.delayMillis()).isZero();
    }

    @Test
    void anUpstreamThatLeftAloneDoesNotLaterTakeTheNodeWithIt() {
        Upstream left = replica(3, 0, ROOT);
        see(0, DELAYED, replica(3, 600, ROOT));
        see(1, DELAYED, left);
        see(1 + Ring.LEAVING_MILLIS, DELAYED, left);
        see(2 + Ring.LEAVING_MILLIS, left);

        assertThat(ring.objection(left)).isNotNull();
    }

    @Test
    void aNodeIsNotDrawnIntoARingBelowIt() {
        see(0, PROMPT, replica(2, 600, SELF, ROOT));
        see(1, PROMPT, replica(2, 600));

        assertThat(ring.delayMillis()).isZero();
    }

    @Test
    void aReplicaWithTheRingsDelayMayFollowAnyone() {
        ring = new Ring(identity(SELF), 600, Ring.Memory.NONE);
        see(0, PROMPT, DELAYED);

        assertThat(ring.delayMillis()).isEqualTo(600);
        assertThat(ring.objection(PROMPT)).isNull();
    }

    @Test
    void aRestartForgetsTheRingOnlyIfItsAddressesWereTakenOut(@TempDir Path data) throws IOException {
        see(0, PROMPT, DELAYED);
        List<Address.Tcp> both = List.of(PROMPT.address(), DELAYED.address());
        new RingFile(0, RingFile.describe(both), ring.memory()).write(data);
        RingFile file = RingFile.read(data);

        assertThat(file.startedWith(0, both).memory()).isEqualTo(ring.memory());
        assertThat(file.startedWith(0, List.of(DELAYED.address())).memory()).isEqualTo(ring.memory());
        assertThat(file.startedWith(0, List.of(PROMPT.address())).memory()).isEqualTo(Ring.Memory.NONE);

        Files.writeString(data.resolve("ring"), "inherited=0\n");
        assertThatThrownBy(() -> RingFile.read(data)).hasMessageContaining("remove it");
    }

    private void see(long nowMillis, Upstream... connected) {
        ring.observe(List.of(connected), true, false, nowMillis);
    }

    private static Identity identity(long id) {
        return new Identity(id, Role.REPLICA, "n", null, "", 1);
    }

    private static Upstream replica(long id, long delayMillis, Long... path) {
        var heartbeat = new Message.Heartbeat(new Freshness(0, 0, List.of(path), null, delayMillis, null), 1, null);
        return new Upstream(new Address.Tcp("h", (int) id), null, identity(id), heartbeat, null);
    }
}
