package dev.cinnabar.replica.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HealthGateTest {
    private static final RolloutNews NEWS = new RolloutNews(RolloutState.INITIAL, 9000);

    @Test
    void itStartsShutAndKeepsItsHoldsOnlyWithTheirDatabase(@TempDir Path directory) throws IOException {
        var file = new HoldsFile(directory.resolve("holds"));
        var followed = new AtomicReference<>(new DatabaseId(1, 2));
        file.write(new HoldsFile.Contents(
                followed.get(), RolloutState.INITIAL.held(1000, 5, "").resumed(7)));

        try (var silent = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
                var gate = new HealthGate(
                        URI.create("http://127.0.0.1:" + silent.getLocalPort()),
                        file.path(),
                        followed::get,
                        new SimpleMeterRegistry())) {
            RolloutState started = gate.amend(NEWS, 7).state();
            assertThat(started.isHeld()).isTrue();
            assertThat(started.spans()).containsExactly(new RolloutState.Span(1000, 7));

            followed.set(new DatabaseId(3, 4));
            assertThat(gate.amend(NEWS, 2).state().spans()).isEmpty();
        }

        assertThat(file.read().database()).isEqualTo(followed.get());
        assertThat(file.read().holds().spans()).isEmpty();
    }
}
