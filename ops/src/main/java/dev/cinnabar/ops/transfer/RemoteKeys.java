package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.api.Terms;
import dev.cinnabar.ops.api.Written;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The database that an import writes to, or is compared with, over HTTP. */
public final class RemoteKeys implements Import.Root, DryRun.Stored {
    private static final Duration QUOTA_WAIT = Duration.ofMinutes(20);

    private final NodeClient node;
    private final Consumer<Supplier<String>> progress;
    private long compared;

    public RemoteKeys(NodeClient node, Consumer<Supplier<String>> progress) {
        this.node = node;
        this.progress = progress;
    }

    @Override
    public Written transact(List<String> ops) {
        return withinQuota(() -> node.transact(ops));
    }

    @Override
    public Written put(KeyValue record) {
        return withinQuota(
                () -> node.put(record.key(), record.value(), record.flags(), record.expiry(), Terms.of(null, null)));
    }

    @Override
    public Optional<KeyValue> entry(Key key) {
        return node.entry(key, Freshness.ANY).map(KeyValue::ofListed);
    }

    @Override
    public void list(byte[] prefix, Consumer<KeyValue> each) {
        node.list(prefix, true, Freshness.ANY, page -> {
            page.forEach(item -> each.accept(KeyValue.ofListed(item)));
            compared += page.size();
            progress.accept(() -> "compared with " + compared + " keys");
        });
    }

    /** A batch can use up many seconds of a quota, and the next must wait for them. */
    private Written withinQuota(Supplier<Written> write) {
        long startNanos = System.nanoTime();
        while (true) {
            try {
                return write.get();
            } catch (CinnabarException e) {
                if (e.code() != ErrorCode.OVER_QUOTA || System.nanoTime() - startNanos > QUOTA_WAIT.toNanos()) throw e;
                progress.accept(() -> "waiting for the producer's quota");
                LockSupport.parkNanos(Math.min(e.retryAfter().toNanos(), QUOTA_WAIT.toNanos()));
            }
        }
    }
}
