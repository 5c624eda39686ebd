package dev.cinnabar.client.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Commit;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.Item;
import dev.cinnabar.client.KeyReader;
import dev.cinnabar.client.PutOptions;
import dev.cinnabar.client.Transaction;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * The right to store one key's value: a key of its own with a TTL, whose value names the holder.
 *
 * <p>Each write under the lease has the lease key's version as a condition. So the root, and no clock here, decides
 * whether it is still held, and a holder that was paused past its end can write nothing.
 */
final class Lease {
    /** What all leases of a loader share. {@code loadTimeout} is how long one is renewed. */
    record Terms(KeyReader reader, CinnabarClient writer, Duration ttl, Duration loadTimeout) {}

    /** Two renewals in a row may fail before the lease ends. */
    private static final int RENEWALS_PER_TTL = 4;

    private final Terms terms;
    private final String key;
    private final String leaseKey;
    private final String holder = "pid " + ProcessHandle.current().pid() + " " + UUID.randomUUID();
    private final CountDownLatch over = new CountDownLatch(1);
    /** The lease key's. Each renewal changes it. */
    private long version;
    /** Whether a write may have changed the version unbeknown to this. */
    private boolean inDoubt;

    Lease(Terms terms, String key, String leaseKey) {
        this.terms = terms;
        this.key = key;
        this.leaseKey = leaseKey;
    }

    /** False if another holds it, or the key has its value by now. */
    synchronized boolean tryTake() {
        return write(transaction -> putLease(transaction.ifAbsent(key)));
    }

    /** Renews it in the background. {@code onLapse} runs if that ends before the holder is done. */
    void keep(Runnable onLapse) {
        long deadlineNanos = System.nanoTime() + terms.loadTimeout().toNanos();
        // A thread for each, so that one slow renewal cannot cost other loads their leases.
        var thread = new Thread(
                () -> {
                    if (!renewUntilOver(deadlineNanos)) onLapse.run();
                },
                "cinnabar-lease");
        thread.setDaemon(true);
        thread.start();
    }

    /** Stores the value and ends the lease, atomically. False if the lease is lost or the key has been written. */
    synchronized boolean store(byte[] value, PutOptions options) {
        over.countDown();
        boolean stored = write(transaction ->
                transaction.ifAbsent(key).put(key, value, options).delete(leaseKey));
        if (stored) version = 0;
        return stored;
    }

    /** Lets the next loader in at once, if it is still held. If that fails, its TTL does so later. */
    synchronized void release() {
        over.countDown();
        // An interrupt is a common reason for a failed load, and would fail this write too.
        boolean interrupted = Thread.interrupted();
        try {
            if (version != 0) write(transaction -> transaction.delete(leaseKey));
        } catch (CinnabarClientException leftToExpire) {
            // The caller has its own result or failure to report.
        } finally {
            version = 0;
            if (interrupted) Thread.currentThread().interrupt();
        }
    }

    private boolean renewUntilOver(long deadlineNanos) {
        long periodNanos = terms.ttl().toNanos() / RENEWALS_PER_TTL;
        try {
            while (!over.await(Math.min(periodNanos, deadlineNanos - System.nanoTime()), TimeUnit.NANOSECONDS)) {
                if (System.nanoTime() - deadlineNanos >= 0 || !renew()) return false;
            }
            return true;
        } catch (InterruptedException e) {
            return false;
        }
    }

    /** False once the lease is known to be lost. */
    private synchronized boolean renew() {
        try {
            return over.getCount() == 0 || write(this::putLease);
        } catch (CinnabarClientException e) {
            return e.code() != Code.CLOSED;
        }
    }

    private void putLease(Transaction.Builder transaction) {
        transaction.put(leaseKey, holder.getBytes(UTF_8), PutOptions.none().withTtl(terms.ttl()));
    }

    /** Commits if the lease key is as this last left it. */
    private boolean write(Consumer<Transaction.Builder> ops) {
        return tryWrite(ops) || (inDoubt && findVersion() && tryWrite(ops));
    }

    private boolean tryWrite(Consumer<Transaction.Builder> ops) {
        Transaction.Builder transaction = Transaction.builder().ifVersion(leaseKey, version);
        ops.accept(transaction);
        try {
            Optional<Commit> commit = terms.writer().tryCommit(transaction.build());
            if (commit.isPresent() && commit.get().changed())
                version = commit.get().index();
            return commit.isPresent();
        } catch (CinnabarClientException e) {
            inDoubt |= e.code() == Code.OUTCOME_UNKNOWN;
            throw e;
        }
    }

    /** Whether a renewal whose answer was lost has been committed after all. */
    private boolean findVersion() {
        Optional<Item> own = terms.reader()
                .get(leaseKey, Freshness.consistent())
                .filter(lease -> lease.text().equals(holder) && lease.version() != version);
        own.ifPresent(lease -> version = lease.version());
        return own.isPresent();
    }
}
