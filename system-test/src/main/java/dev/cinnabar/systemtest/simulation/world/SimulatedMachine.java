package dev.cinnabar.systemtest.simulation.world;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.Machine;
import dev.cinnabar.store.engine.Engines;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One run of one process, on a host whose disk and address outlast it. */
public final class SimulatedMachine implements Machine {
    /** How a process ends. */
    public enum Ending {
        /** It closes its parts in order. */
        STOP,
        /** It does nothing more. The kernel closes its connections, and keeps what it wrote. */
        KILL,
        /** Likewise, but its peers hear nothing, and each engine loses some or all of what was not synced. */
        POWER_CUT
    }

    private final World world;
    private final Host host;
    private final SimulatedThread loop;
    private final SimulatedNetwork network;
    /** As on a real machine, only differences of {@link #nanoTime} mean anything. */
    private final long nanosOffset;

    private Consumer<String> logReader = format -> {};
    private long pausedUntilNanos;
    private long clockErrorMillis;
    private boolean alive = true;

    public SimulatedMachine(World world, Host host) {
        this.world = world;
        this.host = host;
        nanosOffset = world.between(-1000 * World.SECOND, 1000 * World.SECOND);
        loop = new SimulatedThread(world, this, SimulatedThread.Kind.LOOP);
        network = new SimulatedNetwork(world, host, loop);
    }

    public SimulatedNetwork network() {
        return network;
    }

    /** {@code reader} is given the format of each line that this process logs. */
    public void onLog(Consumer<String> reader) {
        logReader = reader;
    }

    /** As by SIGSTOP, and SIGCONT this much later. */
    public void pause(long nanos) {
        pausedUntilNanos = Math.max(pausedUntilNanos, world.nanos() + nanos);
    }

    /** From now on its time of day is wrong by this much. */
    public void misadjustClock(long errorMillis) {
        clockErrorMillis = errorMillis;
    }

    public boolean isPaused() {
        return world.nanos() < pausedUntilNanos;
    }

    public boolean isAlive() {
        return alive;
    }

    /** {@code close} closes the node. After a crash that only frees what it holds: no peer hears of it, and no engine. */
    public void end(Ending ending, Runnable close) {
        if (ending == Ending.STOP) {
            close.run();
            loop.drain();
        }
        alive = false;
        network.unplug(ending != Ending.POWER_CUT);
        Runnable forgetLaterWrites = host.disk().crash(ending == Ending.POWER_CUT);
        close.run();
        loop.drain();
        forgetLaterWrites.run();
    }

    @Override
    public long millis() {
        return world.millis() + clockErrorMillis;
    }

    @Override
    public long nanoTime() {
        return world.nanos() + nanosOffset;
    }

    @Override
    public ExecutorService pool(String name, int threads, int queueMax) {
        return thread(name, SimulatedThread.Kind.POOL);
    }

    @Override
    public ScheduledExecutorService timer(String name) {
        return thread(name, SimulatedThread.Kind.TIMER);
    }

    @Override
    public ScheduledExecutorService timers(String name, int threads) {
        return thread(name, SimulatedThread.Kind.POOL);
    }

    @Override
    public void rest(long nanos) {
        requireNonNull(world.running()).rest(nanos);
    }

    @Override
    public <T> CompletableFuture<T> orTimeout(CompletableFuture<T> future, long nanos) {
        Runnable expire = () -> {
            if (!future.isDone()) future.completeExceptionally(new TimeoutException());
        };
        loop.schedule(expire, nanos, TimeUnit.NANOSECONDS);
        return future;
    }

    @Override
    public RandomGenerator random() {
        return world.random();
    }

    @Override
    public Engines engines() {
        return host.disk();
    }

    String name() {
        return host.name();
    }

    void logged(String format) {
        logReader.accept(format);
    }

    long pausedUntilNanos() {
        return pausedUntilNanos;
    }

    /** Mostly a few microseconds, and now and then as long as a busy core or a slow disk would take. */
    long hesitationNanos(boolean usesDisk) {
        if (usesDisk && host.disk().isSlow()) return world.between(0, 60 * World.MILLISECOND);
        if (!world.oneIn(32)) return world.between(World.MICROSECOND, 50 * World.MICROSECOND);
        return world.between(0, world.oneIn(16) ? 30 * World.MILLISECOND : 2 * World.MILLISECOND);
    }

    /** The counting of reads waits for its upstream on its own threads, and no read depends on it, so it is left out. */
    private SimulatedThread thread(String name, SimulatedThread.Kind kind) {
        return new SimulatedThread(world, this, name.startsWith("counts-") ? SimulatedThread.Kind.IDLE : kind);
    }
}
