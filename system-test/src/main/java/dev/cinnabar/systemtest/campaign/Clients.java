package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Operation;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * Two writers at each member of the root, and a reader at every node. Each stays with its node, so one that is cut off is
 * still asked, and one that hangs holds up only its own.
 */
final class Clients {
    private static final int WRITERS_PER_MEMBER = 2;
    // The pauses leave most of the processor to the nodes.
    private static final int WRITE_PAUSE_MILLIS = 60;
    private static final int READ_PAUSE_MILLIS = 20;
    private static final int FAILURE_PAUSE_MILLIS = 50;

    private record Client(Thread thread, AtomicLong answered) {}

    private final Journal journal;
    private final List<Client> clients = new ArrayList<>();
    private final AtomicLong acknowledged = new AtomicLong();
    private volatile boolean stopped;

    Clients(Journal journal) {
        this.journal = journal;
    }

    /** Writes every key, and then sets the clients going. */
    void start(Testbed testbed, HistoryFile history, Random seeds) {
        for (Host root : testbed.roots) {
            for (int n = 0; n < WRITERS_PER_MEMBER; n++) {
                var random = new Random(seeds.nextLong());
                var writer =
                        new Writer("w" + clients.size(), root, testbed.rootsOtherThan(root), history, journal, random);
                if (clients.isEmpty()) Wait.until("the keys are written", () -> note(writer.putAll(Keys.ALL)));
                launch(
                        "a writer at " + root,
                        WRITE_PAUSE_MILLIS,
                        random,
                        () -> note(writer.writeSomething()),
                        () -> {});
            }
        }
        for (Host host : testbed.hosts) {
            var random = new Random(seeds.nextLong());
            var reader = new Reader(host, history, journal);
            launch(
                    "the reader at " + host,
                    READ_PAUSE_MILLIS,
                    random,
                    () -> reader.readSomething(random, acknowledged.get()),
                    reader::close);
        }
    }

    /** Waits until each has had this many more answers. */
    void awaitAnswers(int count) {
        List<Long> before =
                clients.stream().map(client -> client.answered().get()).toList();
        for (int n = 0; n < clients.size(); n++) {
            Client client = clients.get(n);
            long wanted = before.get(n) + count;
            Wait.until(
                    client.thread().getName() + " gets answers",
                    () -> client.answered().get() >= wanted);
        }
    }

    /** Each finishes and records the operation that it is in. */
    void stop() throws InterruptedException {
        stopped = true;
        for (Client client : clients) {
            client.thread().join(Sandbox.PATIENCE.toMillis());
            if (client.thread().isAlive()) journal.trouble(client.thread().getName() + " gets no answer");
        }
    }

    private boolean note(long index) {
        acknowledged.accumulateAndGet(index, Math::max);
        return index != Operation.NO_INDEX;
    }

    private void launch(String name, int pauseMillis, Random random, BooleanSupplier step, Runnable end) {
        var answered = new AtomicLong();
        Runnable loop = () -> {
            try {
                while (!stopped) {
                    if (step.getAsBoolean()) answered.incrementAndGet();
                    else Thread.sleep(FAILURE_PAUSE_MILLIS);
                    Thread.sleep(random.nextInt(2 * pauseMillis));
                }
            } catch (InterruptedException | RuntimeException e) {
                journal.trouble(name + " got an answer that it cannot read: " + e);
            } finally {
                end.run();
            }
        };
        var thread = new Thread(loop, name);
        thread.setDaemon(true);
        clients.add(new Client(thread, answered));
        thread.start();
    }
}
