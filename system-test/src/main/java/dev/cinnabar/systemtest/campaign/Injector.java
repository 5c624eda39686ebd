package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.systemtest.SmallDisk;
import dev.cinnabar.systemtest.campaign.Mesh.Impairment;
import dev.cinnabar.systemtest.campaign.Mesh.Traffic;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Injects one fault, lets it last, and ends it. */
final class Injector {
    private static final List<Duration> JUMPS =
            List.of(Duration.ofSeconds(5), Duration.ofMinutes(1), Duration.ofHours(3), Duration.ofDays(10));

    private final Testbed testbed;
    private final Operator operator;
    private final Journal journal;
    private final Host target;
    private final Random random;

    Injector(Testbed testbed, Operator operator, Journal journal, Host target, Random random) {
        this.testbed = testbed;
        this.operator = operator;
        this.journal = journal;
        this.target = target;
        this.random = random;
    }

    void inject(Fault fault) throws IOException, InterruptedException {
        if (fault.part == Fault.Part.PROCESS) operator.bringUp(target);
        switch (fault) {
            case KILL -> kill(List.of(target));
            case KILL_ROOT -> kill(testbed.roots);
            case FREEZE -> freeze();
            case ISOLATE -> partition(allOfTarget());
            case SEPARATE -> separate();
            case ONE_SIDED -> partitionOneSide();
            case SLOW_LINKS -> impair(new Impairment(allOfTarget(), false, Duration.ofMillis(random.nextInt(20, 400))));
            case BROKEN_CONNECTIONS -> breakConnections();
            case FULL_DISK -> fillDisk();
            case FLIPPED_BYTES -> flipBytes();
            case CLOCK_JUMP -> jumpClock();
            case MEMBER -> operator.removeAndAdd(target);
            case HAND_OVER -> operator.handOver();
        }
    }

    private void kill(List<Host> hosts) throws IOException, InterruptedException {
        for (Host host : hosts) operator.bringUp(host);
        for (Host host : hosts) host.kill();
        Thread.sleep(random.nextInt(500));
        for (Host host : hosts) operator.start(host);
        if (hosts.size() == 1 && random.nextInt(4) == 0) {
            Thread.sleep(random.nextInt(300, 1500));
            journal.note(target + " is killed again while it starts");
            operator.revive(target);
            target.kill();
            operator.start(target);
        }
        for (Host host : hosts) operator.bringUp(host);
    }

    private void freeze() throws InterruptedException {
        target.node.freeze();
        try {
            last();
        } finally {
            target.node.thaw();
        }
    }

    /** A member loses one of the other two; any other node, half of all. */
    private void separate() throws InterruptedException {
        var others = new ArrayList<>(target.isRoot() ? testbed.roots : testbed.hosts);
        others.remove(target);
        Collections.shuffle(others, random);
        List<Host> lost = others.subList(0, others.size() / 2);
        journal.note(target + " loses " + lost);
        partition(Traffic.between((one, other) -> one.equals(target) && lost.contains(other)));
    }

    private void partitionOneSide() throws InterruptedException {
        switch (random.nextInt(4)) {
            case 0 -> partition("is not heard", (from, to, caller) -> from.equals(target));
            case 1 -> partition("hears nothing", (from, to, caller) -> to.equals(target));
            case 2 -> partition("cannot call", (from, to, caller) -> caller.equals(target));
            default ->
                partition(
                        "cannot be called",
                        (from, to, caller) -> !caller.equals(target) && (from.equals(target) || to.equals(target)));
        }
    }

    private void partition(String how, Traffic traffic) throws InterruptedException {
        journal.note(target + " " + how);
        partition(traffic);
    }

    private void partition(Traffic traffic) throws InterruptedException {
        impair(new Impairment(traffic, true, Duration.ZERO));
    }

    /** What was held either arrives late, or is lost with its connection. */
    private void impair(Impairment impairment) throws InterruptedException {
        testbed.mesh.impair(target, impairment);
        try {
            last();
            if (impairment.holds() && random.nextBoolean()) testbed.mesh.cut(impairment.traffic());
        } finally {
            testbed.mesh.mend(target);
        }
    }

    private void breakConnections() throws InterruptedException {
        for (int times = random.nextInt(1, 6); times > 0; times--) {
            testbed.mesh.cut(allOfTarget());
            Thread.sleep(random.nextInt(400));
        }
    }

    private void fillDisk() throws IOException, InterruptedException {
        operator.diskFilled(target);
        SmallDisk.fill(target.node);
        try {
            last();
        } finally {
            SmallDisk.free(target.node);
        }
        operator.bringUp(target);
    }

    private void flipBytes() throws IOException, InterruptedException {
        // After SIGTERM the data is in tables, and after kill -9 much of it is in write-ahead logs.
        if (random.nextBoolean()) target.node.stop();
        target.kill();
        List<Path> files;
        try (Stream<Path> paths = Files.walk(target.node.files())) {
            files = paths.filter(Injector::holdsData).sorted().toList();
        }
        for (int flips = random.nextInt(1, 4); flips > 0; flips--) flipByteIn(pick(files));
        String reaction = operator.tryDamaged(target);
        journal.note(target + " " + reaction);
        journal.count("nodes with flipped bytes that " + reaction);
        // Clients get the time to meet the damage.
        if (target.node.isRunning()) Thread.sleep(1000);
        operator.repair(target);
    }

    /** RocksDB's diary and the record of its options are never read. */
    private static boolean holdsData(Path file) {
        return Files.isRegularFile(file)
                && file.toFile().length() > 0
                && !file.getFileName().toString().matches("(LOG|OPTIONS).*");
    }

    /** The larger of two, since most files are tiny and most data is not in those. */
    private Path pick(List<Path> files) {
        Path one = files.get(random.nextInt(files.size()));
        Path other = files.get(random.nextInt(files.size()));
        return one.toFile().length() > other.toFile().length() ? one : other;
    }

    private void flipByteIn(Path path) throws IOException {
        try (var file = new RandomAccessFile(path.toFile(), "rw")) {
            long offset = random.nextLong(file.length());
            file.seek(offset);
            int flipped = file.read() ^ random.nextInt(1, 256);
            file.seek(offset);
            file.write(flipped);
            journal.note("%s: flipped byte %d of %d in %s"
                    .formatted(
                            target, offset, file.length(), target.node.files().relativize(path)));
        }
    }

    private void jumpClock() throws IOException, InterruptedException {
        Duration jump = JUMPS.get(random.nextInt(JUMPS.size())).multipliedBy(random.nextBoolean() ? 1 : -1);
        journal.note(target + "'s clock moves by " + jump);
        target.clock().set(jump);
        try {
            Thread.sleep(random.nextInt(2100, 4000));
        } finally {
            target.clock().set(Duration.ZERO);
        }
    }

    /** About half the faults outlast an election's timeout and a silent upstream's, and some a leader's lease. */
    private void last() throws InterruptedException {
        Thread.sleep(random.nextInt(10) == 0 ? random.nextInt(5000, 7000) : random.nextInt(500, 4500));
    }

    private Traffic allOfTarget() {
        return Traffic.between((one, other) -> one.equals(target));
    }
}
