package dev.cinnabar.systemtest.simulation.world;

import io.netty.channel.AbstractEventLoop;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelPromise;
import io.netty.util.concurrent.DefaultPromise;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.ScheduledFuture;
import io.netty.util.concurrent.Ticker;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Delayed;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/**
 * An event loop, a timer or a pool. Each of its tasks runs whole, as one event, after a random hesitation; so the tasks of
 * different threads interleave in any order, but never within one another.
 */
final class SimulatedThread extends AbstractEventLoop implements Ticker {
    enum Kind {
        /** Runs its tasks in order, and never waits for the disk. */
        LOOP,
        /** Runs them in order. */
        TIMER,
        /** Runs them in any order. */
        POOL,
        /** Never runs them. */
        IDLE
    }

    private final World world;
    private final SimulatedMachine machine;
    private final Kind kind;
    private final List<Runnable> ready = new ArrayList<>();
    private final Runnable turn = this::takeTurn;
    private boolean hasTurn;
    private long restUntilNanos;
    private boolean shutdown;

    SimulatedThread(World world, SimulatedMachine machine, Kind kind) {
        this.world = world;
        this.machine = machine;
        this.kind = kind;
    }

    SimulatedMachine machine() {
        return machine;
    }

    /** The task that asks goes on, and the next one starts that much later. */
    void rest(long nanos) {
        restUntilNanos = Math.max(restUntilNanos, world.nanos()) + nanos;
    }

    /** Runs all that is ready, and all that this makes ready, while time stands still. */
    void drain() {
        while (!ready.isEmpty()) world.runOn(this, ready.remove(0));
    }

    @Override
    public void execute(Runnable task) {
        if (shutdown) throw new RejectedExecutionException("it has stopped");
        if (kind == Kind.IDLE) return;
        ready.add(task);
        askForTurn();
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
        return scheduleWithFixedDelay(task, delay, 0, unit);
    }

    @Override
    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable task, long delay, long period, TimeUnit unit) {
        if (shutdown) throw new RejectedExecutionException("it has stopped");
        var alarm = new Alarm(task, unit.toNanos(period));
        alarm.set(unit.toNanos(delay));
        return alarm;
    }

    @Override
    public boolean inEventLoop(Thread thread) {
        return world.running() == this;
    }

    @Override
    public ChannelFuture register(Channel channel) {
        return register(new DefaultChannelPromise(channel, this));
    }

    @Override
    public ChannelFuture register(ChannelPromise promise) {
        promise.channel().unsafe().register(this, promise);
        return promise;
    }

    @Deprecated
    @Override
    public ChannelFuture register(Channel channel, ChannelPromise promise) {
        channel.unsafe().register(this, promise);
        return promise;
    }

    @Override
    public Ticker ticker() {
        return this;
    }

    @Override
    public long initialNanoTime() {
        return 0;
    }

    @Override
    public long nanoTime() {
        return machine.nanoTime();
    }

    @Override
    public void sleep(long delay, TimeUnit unit) {
        rest(unit.toNanos(delay));
    }

    @Deprecated
    @Override
    public void shutdown() {
        shutdown = true;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
        if (machine.isAlive()) drain();
        return true;
    }

    @Override
    public boolean isShuttingDown() {
        return shutdown;
    }

    @Override
    public boolean isShutdown() {
        return shutdown;
    }

    @Override
    public boolean isTerminated() {
        return shutdown && ready.isEmpty();
    }

    @Override
    public Future<?> shutdownGracefully(long quietPeriod, long timeout, TimeUnit unit) {
        throw new UnsupportedOperationException("a simulated loop ends with its machine");
    }

    @Override
    public Future<?> terminationFuture() {
        throw new UnsupportedOperationException("a simulated loop ends with its machine");
    }

    private void askForTurn() {
        if (hasTurn || ready.isEmpty() || !machine.isAlive()) return;
        hasTurn = true;
        long fromNanos = Math.max(world.nanos(), Math.max(restUntilNanos, machine.pausedUntilNanos()));
        world.after(fromNanos - world.nanos() + machine.hesitationNanos(kind != Kind.LOOP), turn);
    }

    private void takeTurn() {
        if (machine.isAlive() && !machine.isPaused() && !ready.isEmpty())
            world.runOn(this, ready.remove(kind == Kind.POOL ? world.random().nextInt(ready.size()) : 0));
        hasTurn = false;
        askForTurn();
    }

    /** A delayed task, which repeats unless its period is zero. */
    private final class Alarm extends DefaultPromise<Void> implements ScheduledFuture<Void> {
        private final Runnable task;
        private final long periodNanos;
        private long dueNanos;

        Alarm(Runnable task, long periodNanos) {
            super(SimulatedThread.this);
            this.task = task;
            this.periodNanos = periodNanos;
        }

        void set(long delayNanos) {
            dueNanos = world.nanos() + delayNanos;
            world.after(delayNanos, () -> {
                if (isWanted()) execute(this::ring);
            });
        }

        @Override
        public long getDelay(TimeUnit unit) {
            return unit.convert(dueNanos - world.nanos(), TimeUnit.NANOSECONDS);
        }

        @Override
        public int compareTo(Delayed other) {
            return Long.compare(getDelay(TimeUnit.NANOSECONDS), other.getDelay(TimeUnit.NANOSECONDS));
        }

        private boolean isWanted() {
            return !isCancelled() && !shutdown && machine.isAlive();
        }

        private void ring() {
            if (!isWanted()) return;
            task.run();
            if (periodNanos > 0) set(periodNanos);
            else trySuccess(null);
        }
    }
}
