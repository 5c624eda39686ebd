package dev.cinnabar.systemtest.power;

import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;

/** Clients that write new keys without pause, and remember what was acknowledged. */
final class Writers {
    private static final int KEYS_PER_GET = 20;

    /** A write that a member has acknowledged at {@code index}. */
    record Receipt(String key, int valueBytes, long index) {}

    private final Queue<Receipt> receipts = new ConcurrentLinkedQueue<>();
    private final AtomicLong numbers = new AtomicLong();
    private final List<CompletableFuture<Void>> running = new ArrayList<>();

    /** One for each member, which goes on until that member has ended. */
    void start(List<NodeProcess> members, int valueBytes) {
        for (NodeProcess member : members) {
            running.add(CompletableFuture.runAsync(
                    () -> {
                        while (member.isRunning()) write(member, valueBytes);
                    },
                    writer -> new Thread(writer, "writer at " + member).start()));
        }
    }

    void awaitMore(int count) {
        int goal = acknowledged() + count;
        Wait.until(count + " more writes are acknowledged", () -> {
            running.forEach(writer -> writer.getNow(null));
            return acknowledged() >= goal;
        });
    }

    /** Once their members have ended. */
    void join() {
        running.forEach(CompletableFuture::join);
        running.clear();
    }

    int acknowledged() {
        return receipts.size();
    }

    /** Those whose value the member does not have, or has at another index. */
    List<Receipt> missingFrom(NodeProcess member) throws IOException {
        List<Receipt> all = List.copyOf(receipts);
        var missing = new ArrayList<Receipt>();
        try (var memcached = new Memcached(member.socket())) {
            for (int from = 0; from < all.size(); from += KEYS_PER_GET) {
                List<Receipt> some = all.subList(from, Math.min(all.size(), from + KEYS_PER_GET));
                var found = memcached.get(some.stream().map(Receipt::key).toList());
                for (Receipt receipt : some) {
                    var right = new Memcached.Value(value(receipt.key(), receipt.valueBytes()), 0, receipt.index());
                    if (!right.equals(found.get(receipt.key()))) missing.add(receipt);
                }
            }
        }
        return missing;
    }

    private void write(NodeProcess member, int valueBytes) {
        String key = "key/" + numbers.incrementAndGet();
        try {
            Http.Reply reply = member.http().putAll(Map.of(key, value(key, valueBytes)));
            if (reply.status() >= 500) return;
            receipts.add(
                    new Receipt(key, valueBytes, reply.json().required("index").asLong()));
        } catch (UncheckedIOException cutOff) {
            // Its outcome is unknown, so nothing is owed.
        }
    }

    private static String value(String key, int bytes) {
        return key + ".".repeat(bytes - key.length());
    }
}
