package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Decides which fault strikes where, and when. Faults are dealt in shuffled rounds, the first of which has one of each
 * kind, and each runs on a thread of its own.
 */
final class Schedule {
    private static final int OVERLAP_MAX = 5;
    private static final int GAP_MILLIS_MEAN = 1100;
    private static final int POLL_MILLIS = 100;

    private record Strike(Fault fault, List<Host> hosts) {
        boolean takes(Host host, Fault.Part part) {
            return fault.part == part && hosts.contains(host);
        }

        boolean hitsRoot() {
            return hosts.get(0).isRoot();
        }

        boolean stopsMember() {
            return hitsRoot() && fault.mayStopMember();
        }

        boolean excludes(Strike other) {
            return hosts.stream().anyMatch(host -> other.takes(host, fault.part))
                    || (hitsRoot() && other.hitsRoot() && fault.replacesMember() && other.fault.replacesMember());
        }
    }

    private final Testbed testbed;
    private final Operator operator;
    private final Journal journal;
    private final Set<Fault> kinds;
    private final Random random;
    private final List<Fault> round = new ArrayList<>();
    private final List<Strike> underWay = new CopyOnWriteArrayList<>();
    private volatile boolean stuck;

    Schedule(Testbed testbed, Operator operator, Journal journal, Set<Fault> kinds, Random random) {
        this.kinds = EnumSet.copyOf(kinds);
        this.kinds.removeAll(testbed.impossible().keySet());
        this.testbed = testbed;
        this.operator = operator;
        this.journal = journal;
        this.random = random;
    }

    /** Returns when the last fault has ended: after this time or this many, or once the cluster fails to recover. */
    void run(Duration time, long faults) throws IOException, InterruptedException {
        long endNanos = System.nanoTime() + time.toNanos();
        long dueNanos = System.nanoTime();
        long begun = 0;
        while (!stuck && !kinds.isEmpty() && begun < faults && System.nanoTime() - endNanos < 0) {
            if (round.isEmpty()) deal(begun == 0);
            if (System.nanoTime() - dueNanos >= 0 && underWay.size() < OVERLAP_MAX && beginNext()) {
                begun++;
                dueNanos = System.nanoTime() + random.nextInt(2 * GAP_MILLIS_MEAN) * 1_000_000L;
            }
            superviseAndPause();
        }
        while (!underWay.isEmpty()) superviseAndPause();
    }

    private void deal(boolean first) {
        for (Fault fault : kinds) round.addAll(Collections.nCopies(first ? 1 : fault.perRound, fault));
        Collections.shuffle(round, random);
    }

    private boolean beginNext() {
        // A root that has lost its majority checks little, so that is made rare.
        boolean spareRoot = random.nextInt(5) > 0 && underWay.stream().anyMatch(Strike::stopsMember);
        Optional<Host> leader = testbed.leader();
        for (Fault fault : round) {
            var strike = new Strike(fault, fault == Fault.KILL_ROOT ? testbed.roots : List.of(aim(fault, leader)));
            if ((spareRoot && strike.stopsMember()) || underWay.stream().anyMatch(strike::excludes)) continue;
            round.remove(fault);
            underWay.add(strike);
            var choices = new Random(random.nextLong());
            var thread = new Thread(() -> carryOut(strike, choices), fault.label);
            thread.setDaemon(true);
            thread.start();
            return true;
        }
        return false;
    }

    private Host aim(Fault fault, Optional<Host> leader) {
        if (leader.isPresent() && random.nextInt(4) == 0) return leader.get();
        List<Host> candidates = fault.isForRootsOnly() ? testbed.roots : testbed.hosts;
        return candidates.get(random.nextInt(candidates.size()));
    }

    private void carryOut(Strike strike, Random choices) {
        String what = strike.fault().label + " at " + strike.hosts();
        journal.note("BEGIN " + what);
        try {
            new Injector(testbed, operator, journal, strike.hosts().get(0), choices).inject(strike.fault());
            journal.injected(strike.fault());
            journal.note("END " + what);
        } catch (IOException | InterruptedException | RuntimeException e) {
            stuck = true;
            journal.trouble("no recovery from " + what + ": " + CinnabarException.describe(e));
        } finally {
            underWay.remove(strike);
        }
    }

    private void superviseAndPause() throws IOException, InterruptedException {
        for (Host host : testbed.hosts) {
            if (!stuck && underWay.stream().noneMatch(strike -> strike.takes(host, Fault.Part.PROCESS)))
                operator.revive(host);
        }
        Thread.sleep(POLL_MILLIS);
    }
}
