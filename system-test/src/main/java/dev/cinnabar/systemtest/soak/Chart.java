package dev.cinnabar.systemtest.soak;

import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.abuse.Probe;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The samples of one node. */
final class Chart implements AutoCloseable {
    private static final double MIB = 1 << 20;

    private final NodeProcess node;
    private final Probe probe;
    private final List<Map<Measure, Double>> samples = new ArrayList<>();

    private Set<Path> tables = Set.of();
    private int compactions;

    Chart(NodeProcess node) {
        this.node = node;
        probe = new Probe(node.process());
    }

    NodeProcess node() {
        return node;
    }

    Map<Measure, Double> sample() throws IOException {
        var sample = new EnumMap<Measure, Double>(Measure.class);
        sample.put(Measure.HEAP, (double) probe.liveHeapBytes() / MIB);
        sample.put(Measure.NATIVE, (double) probe.nativeBytes() / MIB);
        sample.put(Measure.DESCRIPTORS, (double) probe.descriptors());
        sample.put(Measure.THREADS, (double) probe.threads());
        sample.put(Measure.DISK, (double) measureDisk() / MIB);
        samples.add(sample);
        return sample;
    }

    Trend trend(Measure measure) {
        return Trend.of(
                samples.stream()
                        .mapToDouble(sample -> sample.getOrDefault(measure, 0.0))
                        .toArray(),
                measure.noise);
    }

    /** At least so many: how often one of RocksDB's files had gone since the sample before. */
    int compactions() {
        return compactions;
    }

    @Override
    public void close() {
        probe.close();
    }

    /** A file counts once, although a Raft snapshot has a hard link to it. */
    private long measureDisk() throws IOException {
        var counted = new HashSet<Object>();
        var present = new HashSet<Path>();
        long[] bytes = {0};
        Files.walkFileTree(node.data(), new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
                if (counted.add(attributes.fileKey())) bytes[0] += attributes.size();
                if (file.toString().endsWith(".sst")
                        && !file.startsWith(node.data().resolve("raft"))) present.add(file);
                return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(Path file, IOException deletedMeanwhile) {
                return FileVisitResult.CONTINUE;
            }
        });
        if (!present.containsAll(tables)) compactions++;
        tables = present;
        return bytes[0];
    }
}
