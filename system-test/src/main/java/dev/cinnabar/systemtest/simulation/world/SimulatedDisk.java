package dev.cinnabar.systemtest.simulation.world;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
import dev.cinnabar.store.engine.Table;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * The engines of one host. Their rows are in memory, but each has a real directory with one empty file, because a node
 * lists and removes its engines by their directories. Its small files are real too: it syncs each as it writes it.
 */
public final class SimulatedDisk implements Engines {
    /** The file by which a node knows RocksDB's directory. */
    private static final String MARK = "CURRENT";

    private final World world;
    private final Map<Path, Volume> volumes = new LinkedHashMap<>();
    private long slowUntilNanos;

    SimulatedDisk(World world) {
        this.world = world;
    }

    @Override
    public Engine open(
            EngineKind kind,
            Path directory,
            List<Table> tables,
            long memoryBytes,
            boolean create,
            Consumer<String> onDamage) {
        if (create && !Files.exists(directory.resolve(MARK))) {
            try {
                Files.createFile(Files.createDirectories(directory).resolve(MARK));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            volumes.put(directory, new Volume());
        }
        return new SimulatedEngine(world, requireNonNull(volumes.get(directory), "no engine was made there"));
    }

    public void slowDown(long nanos) {
        slowUntilNanos = world.nanos() + nanos;
    }

    /** Flips bits in a table, unnoticed by its engine. Returns in how many rows. */
    public int rot(Path directory, String table) {
        Volume volume = volumes.get(directory);
        return volume == null ? 0 : volume.rot(table, world.random());
    }

    /** True for as long as a row has this value, from now on and untouched. */
    public BooleanSupplier keeps(Path directory, String table, byte[] key, byte[] value) {
        Volume volume = volumes.get(directory);
        if (volume == null) return () -> false;
        BooleanSupplier untouched = volume.keeps(table, key, value);
        return () -> volume.equals(volumes.get(directory)) && untouched.getAsBoolean();
    }

    boolean isSlow() {
        return world.nanos() < slowUntilNanos;
    }

    /** Decides, for each engine by itself, what is left of its writes so far. Running the result cuts it back to that. */
    Runnable crash(boolean losesPower) {
        var cuts = new ArrayList<Runnable>();
        for (Volume volume : volumes.values()) {
            long synced = volume.syncedWrites();
            long kept = losesPower ? world.between(synced, world.oneIn(2) ? synced : volume.writes()) : volume.writes();
            cuts.add(() -> volume.cutBack(kept, losesPower ? kept : synced));
        }
        return () -> cuts.forEach(Runnable::run);
    }
}
