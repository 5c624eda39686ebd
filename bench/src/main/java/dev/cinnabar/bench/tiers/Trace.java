package dev.cinnabar.bench.tiers;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import org.tukaani.xz.XZInputStream;

/**
 * A sequence of reads.
 *
 * @param requests the key of each, numbered from 0 in order of first appearance
 */
record Trace(String name, int[] requests, int keys) {
    /** Reads the start of {@code NAME.trace.xz}: big-endian 32-bit keys. */
    static Trace read(Path directory, String name, int requestsMax) throws IOException {
        try (var in = new XZInputStream(Files.newInputStream(directory.resolve(name + ".trace.xz")))) {
            IntBuffer raw =
                    ByteBuffer.wrap(in.readNBytes(Integer.BYTES * requestsMax)).asIntBuffer();
            var numbers = new HashMap<Integer, Integer>();
            int[] requests = new int[raw.remaining()];
            for (int i = 0; i < requests.length; i++)
                requests[i] = numbers.computeIfAbsent(raw.get(), key -> numbers.size());
            return new Trace(
                    in.read() < 0 ? name : String.format(Locale.ROOT, "%s's first %,d", name, requests.length),
                    requests,
                    numbers.size());
        }
    }
}
