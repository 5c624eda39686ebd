package dev.cinnabar.bench.feed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.bench.reads.Sweep;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The feeder must keep up with the peer protocol, although no build runs the benchmarks. */
class FeederIT {
    private static final int KEYS = 25_000;

    @Test
    void aRealProxyTakesItsCopyItsValuesAndItsLog(@TempDir Path directory) throws Exception {
        try (var sandbox = new Sandbox(directory);
                var feeder = new Feeder(KEYS)) {
            NodeProcess proxy = sandbox.node(Role.PROXY, "proxy").flag("--upstream", feeder.address());
            feeder.awaitInStep(proxy.start().awaitReady());
            try (var client = new Memcached(proxy.socket())) {
                Sweep.check(client, KEYS - 100, KEYS);
            }
            proxy.stop();

            var last = new AtomicReference<LogRecord>();
            feeder.record(500);
            feeder.play(10_000, last::set).join();
            feeder.awaitInStep(proxy.start().awaitReady());

            var put = (Op.Put) last.get().transaction().ops().get(0);
            String key = new String(put.key().bytes(), UTF_8);
            assertThat(proxy.http().get("/v1/kv/" + key).body())
                    .isEqualTo(put.body())
                    .startsWith(put.key().bytes());
        }
    }
}
