package dev.cinnabar.replication.serve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.replication.net.Allowance;
import dev.cinnabar.replication.wire.FarEnd;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogReaderTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 1);
    private static final long COPIED_AT = 5;

    private final FrozenUpstream upstream = new FrozenUpstream();
    private final BulkReads local = new BulkReads();
    private final BulkReads passedOn = new BulkReads();

    @Test
    void readsThatWaitForAFrozenUpstreamHoldUpNoneOfTheRelaysOwnLog(@TempDir Path temp) {
        try (var data = DataDirectory.open(temp, Role.RELAY);
                var store = new Store(data, 1 << 20);
                var feed = new LogFeed(store, upstream, Runnable::run)) {
            store.finishCopy(store.startCopy(Head.empty(DATABASE).movedTo(COPIED_AT, 1000, Digest.ZERO)));

            for (int i = 0; i < 2 * BulkReads.UNDER_WAY_MAX; i++)
                assertThat(readAfter(feed, COPIED_AT - 1)).isNotDone();

            assertThat(upstream.asked).isEqualTo(BulkReads.UNDER_WAY_MAX);
            assertThat(readAfter(feed, COPIED_AT)).isCompleted();
        }
    }

    /** On a new connection. */
    private CompletableFuture<LogMessage.Batch> readAfter(LogFeed feed, long index) {
        var peer = new FarEnd(Allowance.unlimited());
        var reader = new LogReader(feed, local.lineOf(peer.session), passedOn.lineOf(peer.session));
        CompletableFuture<LogMessage.Batch> batch =
                reader.read(BulkReads.Asker.REQUEST, new LogMessage.ReadLog(DATABASE, index, 0));
        peer.pass(0);
        return batch;
    }

    private static final class FrozenUpstream implements Origin {
        int asked;

        @Override
        public Freshness freshness() {
            return new Freshness(COPIED_AT, 1000, List.of());
        }

        @Override
        public CompletableFuture<Long> committedIndex(int hops) {
            return new CompletableFuture<>();
        }

        @Override
        public CompletableFuture<LogMessage.Batch> olderLog(LogMessage.ReadLog request) {
            asked++;
            return new CompletableFuture<>();
        }
    }
}
