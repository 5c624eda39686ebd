package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.Wait;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** The running processes of one system. It is given {@link Data}'s keys in order, each once. */
abstract class Quorum {
    static final int MEMBERS = 3;

    private static final Duration STEADY = Duration.ofMillis(300);

    private static final int KEYS_PER_CHECK = 5000;

    private final AtomicInteger written = new AtomicInteger();
    private int leading;

    /** Takes the next keys for writing, and returns the first one's number. */
    final int claim(int keys) {
        return written.getAndAdd(keys);
    }

    /** Reads everything back from a member that does not lead, and returns how many keys that was. */
    final int verify() {
        int keys = written.get();
        for (int from = 0; from < keys; from += KEYS_PER_CHECK) {
            int to = Math.min(keys, from + KEYS_PER_CHECK);
            Map<String, String> found = readFromFollower(from, to);
            for (int number = from; number < to; number++) {
                if (!Data.valueText(number).equals(found.get(Data.keyText(number)))) {
                    throw new IllegalStateException(
                            "the acknowledged write of " + Data.keyText(number) + " is missing or wrong");
                }
            }
        }
        return keys;
    }

    /** Waits until one member has led, and has taken every trial write, for a while. */
    final void settle() {
        var leader = new AtomicInteger(-1);
        var sinceNanos = new AtomicLong();
        Wait.until("one member leads and takes writes", () -> {
            int now = everyMember().stream()
                    .filter(member -> leads(member) && takesWrite(member))
                    .findFirst()
                    .orElse(-1);
            if (leader.getAndSet(now) != now) sinceNanos.set(System.nanoTime());
            return now >= 0 && System.nanoTime() - sinceNanos.get() >= STEADY.toNanos();
        });
        leading = leader.get();
    }

    /** The position of the member that led at the last {@link #settle}. */
    final int leading() {
        return leading;
    }

    static List<Integer> everyMember() {
        return IntStream.range(0, MEMBERS).boxed().toList();
    }

    /** The members come first, in order. */
    abstract List<Child> processes();

    /** Where clients send their writes. */
    abstract Address.Tcp leader();

    abstract boolean leads(int member);

    /** Sends a trial write to the member, and waits for its answer. */
    abstract boolean takesWrite(int member);

    /** Starts a member that was killed, on its data. */
    abstract void restart(int member);

    abstract Map<String, String> readFromFollower(int from, int to);
}
