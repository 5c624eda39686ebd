package dev.cinnabar.replication.follow;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.ring.Delay;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Copy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RipeningTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 1);
    private static final Delay DELAY = new Delay(Duration.ofSeconds(1), 1 << 20);

    @TempDir
    Path temp;

    @Test
    void aCopyThatAHoldHasHiddenIsTakenAgainOnceTheLogAfterItIsGone() {
        // Index 5 would have fallen due during the hold, so the ring must go past it to index 9 in one step.
        RolloutState orders = RolloutState.INITIAL.held(5500, 5, "").resumed(9);
        try (var data = DataDirectory.open(temp, Role.REPLICA);
                var store = new Store(data, 1 << 20)) {
            Copy copy = store.startCopy(head(5));
            copy.markWhole();
            var ripening = new Ripening(store, DELAY);

            assertThat(ripening.next(root(orders, 6), copy)).isEqualTo(new Ripening.Replay());
            assertThat(ripening.next(root(orders, 7), copy)).isEqualTo(new Ripening.StartAgain());
            assertThat(ripening.next(root(RolloutState.INITIAL, 7), copy)).isEqualTo(new Ripening.Serve());
            copy.generation().discard();
        }
    }

    private static Head head(long index) {
        return Head.empty(DATABASE).movedTo(index, index * 1000, Digest.ZERO);
    }

    private static Upstream root(RolloutState orders, long logFrom) {
        var freshness = new Freshness(9, 60_000, List.of()).knowing(new RolloutNews(orders, 60_000));
        return new Upstream(
                new Address.Tcp("root", 1),
                null,
                new Identity(1, Role.ROOT, "root", null, "", 1),
                new Message.Heartbeat(freshness, logFrom, head(9)),
                null);
    }
}
