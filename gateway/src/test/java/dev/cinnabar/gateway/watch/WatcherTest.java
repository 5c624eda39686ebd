package dev.cinnabar.gateway.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Step;
import dev.cinnabar.gateway.flow.Outlet;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.EventLoop;
import io.netty.channel.embedded.EmbeddedChannel;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class WatcherTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);
    private static final String VALUE = "v".repeat(Passage.BYTES);
    private static final List<Step> TWO_PASSAGES = List.of(Step.of(1, List.of(put("a"), put("b"))));

    private final EmbeddedChannel channel = new EmbeddedChannel();
    private final StringBuilder received = new StringBuilder();

    /** What memory has after index 0; null while it cannot tell. */
    private List<Step> inMemory;

    @Test
    void progressThatIsOwedNeverBreaksIntoALine() {
        var topic = new Topic(DATABASE, new Prefix(new byte[0]), Format.JSON_LINES);
        var watcher = new Watcher(new Watches(reads(), new SimpleMeterRegistry()), topic, 0, new Pace(1000));
        watcher.start(new Socket());

        // The disk has the transaction before memory does, so the line is begun and cannot go on yet.
        watcher.serve();
        inMemory = List.of();
        channel.runPendingTasks();
        assertThat(received).contains("\"key\":\"a\"").doesNotContain("\"key\":\"b\"");

        watcher.keepAlive();
        watcher.keepAlive();
        channel.runPendingTasks();
        inMemory = TWO_PASSAGES;
        channel.runPendingTasks();
        watcher.closed();

        assertThat(received.toString().replace(VALUE, "v")).isEqualTo("""
                {"index":0,"events":[]}
                {"index":1,"events":[{"op":"put","key":"a","value":"v","version":1,"flags":0,"size":32768},\
                {"op":"put","key":"b","value":"v","version":1,"flags":0,"size":32768}]}
                """);
    }

    private static Op put(String key) {
        return Op.Put.of(Key.of(key), VALUE.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    /** A watch needs nothing of a node but its log. */
    private Reads reads() {
        var log = new DiskAheadOfMemory();
        return (Reads) Proxy.newProxyInstance(
                Reads.class.getClassLoader(),
                new Class<?>[] {Reads.class},
                (reads, method, arguments) -> method.getName().equals("log") ? log : null);
    }

    private final class DiskAheadOfMemory implements Log {
        @Override
        public Head head() {
            return Head.empty(DATABASE);
        }

        @Override
        public void requireAfter(DatabaseId database, long index) {}

        @Override
        public List<Step> recent(DatabaseId database, long index, long through) {
            return inMemory;
        }

        @Override
        public CompletableFuture<List<Step>> read(DatabaseId database, long index) {
            return completedFuture(TWO_PASSAGES);
        }

        @Override
        public void onAdvance(Runnable wake) {}
    }

    private final class Socket implements Outlet {
        @Override
        public EventLoop loop() {
            return channel.eventLoop();
        }

        @Override
        public boolean send(byte[]... parts) {
            for (byte[] part : parts) received.append(new String(part, UTF_8));
            return true;
        }

        @Override
        public void end() {
            throw new AssertionError("the watch ended");
        }

        @Override
        public void abort() {
            throw new AssertionError("the watch was cut off");
        }
    }
}
