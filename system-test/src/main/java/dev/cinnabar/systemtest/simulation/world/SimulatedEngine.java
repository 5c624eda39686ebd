package dev.cinnabar.systemtest.simulation.world;

import dev.cinnabar.store.engine.Batch;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.Rows;
import dev.cinnabar.store.engine.Table;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An open {@link Volume}. Using it after it has closed, which would crash a native engine, is a finding. */
final class SimulatedEngine implements Engine {
    private static final long LATEST = Long.MAX_VALUE;

    private final World world;
    private final Volume volume;
    private final Reader latest = new Reader(LATEST);

    SimulatedEngine(World world, Volume volume) {
        this.world = world;
        this.volume = volume;
    }

    @Override
    public byte @Nullable [] get(Table table, byte[] key) {
        return latest.get(table, key);
    }

    @Override
    public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
        return latest.getAll(table, keys);
    }

    @Override
    public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
        latest.scan(table, from, until, visitor);
    }

    @Override
    public Snapshot snapshot() {
        return new Reader(latest.open().writes());
    }

    @Override
    public void write(Batch batch) {
        latest.open().write(batch);
    }

    @Override
    public void sync() {
        latest.open().sync();
    }

    @Override
    public void syncAndForget() {
        sync();
    }

    @Override
    public void checkpoint(Path directory) {
        throw new UnsupportedOperationException("only Raft takes checkpoints");
    }

    @Override
    public void compact() {
        // It has no files to rewrite.
    }

    @Override
    public long diskBytes(Table table) {
        return 0;
    }

    @Override
    public void stopCompacting() {
        // It never compacts.
    }

    @Override
    public void close() {
        sync();
        latest.close();
    }

    private final class Reader implements Snapshot {
        private final long write;
        private boolean closed;

        Reader(long write) {
            this.write = write;
        }

        @Override
        public byte @Nullable [] get(Table table, byte[] key) {
            return open().get(table, key, write);
        }

        @Override
        public List<byte @Nullable []> getAll(Table table, List<byte[]> keys) {
            var rows = new ArrayList<byte @Nullable []>(keys.size());
            for (byte[] key : keys) rows.add(get(table, key));
            return rows;
        }

        @Override
        public void scan(Table table, byte[] from, byte @Nullable [] until, Visitor visitor) {
            open().scan(table, from, until, write, visitor);
        }

        @Override
        public <T> T readOnce(byte[] from, Function<Rows, T> work) {
            return work.apply(this);
        }

        @Override
        public void close() {
            open();
            closed = true;
        }

        Volume open() {
            if (closed || latest.closed)
                world.fail("an engine or a snapshot was used after it had closed", new IllegalStateException());
            return volume;
        }
    }
}
