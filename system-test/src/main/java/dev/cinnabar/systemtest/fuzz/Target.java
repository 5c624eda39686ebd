package dev.cinnabar.systemtest.fuzz;

import com.sun.management.ThreadMXBean;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * One parser and the properties that it must keep for any input.
 *
 * @param valid makes inputs that the parser must accept, from which mutation starts
 * @param allowanceBytes what a run may allocate however short its input is
 * @param regexHints whether Jazzer learns from each regular expression that fails what would have matched
 */
public record Target(String name, Supplier<List<byte[]>> valid, Check check, long allowanceBytes, boolean regexHints) {
    /** The longest input that is tried. It keeps every request on its event loop, so that a run is repeatable. */
    public static final int INPUT_BYTES_MAX = 4096;

    /** Covers the fixed buffers of the several parses that make one run. */
    private static final long USUAL_ALLOWANCE_BYTES = 4 << 20;
    /** Covers feeding an input byte by byte, and a long answer to a short request. */
    private static final long BYTES_PER_INPUT_BYTE = 8 << 10;

    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    @FunctionalInterface
    public interface Check {
        /** False if the parser refuses the input in its documented way. Whatever is thrown is a finding. */
        boolean accepts(byte[] input) throws Exception;
    }

    public Target(String name, Supplier<List<byte[]>> valid, Check check) {
        this(name, valid, check, USUAL_ALLOWANCE_BYTES, true);
    }

    /** For a parser that believes a declared length up to a bound. */
    public Target allowing(long moreBytes) {
        return new Target(name, valid, check, allowanceBytes + moreBytes, regexHints);
    }

    /**
     * For a target in which a regular expression searches each error message. Jazzer would make a hint at every
     * character that it passes, which takes half of a run, allocates megabytes and says nothing about the input.
     */
    public Target withoutRegexHints() {
        return new Target(name, valid, check, allowanceBytes, false);
    }

    /** Checks one input, and what that allocates. */
    public boolean run(byte[] input) throws Exception {
        long bytes = 0;
        // A first attempt may have paid for loading classes.
        for (int attempt = 0; attempt < 2; attempt++) {
            long before = THREADS.getCurrentThreadAllocatedBytes();
            boolean accepted = check.accepts(input.clone());
            bytes = THREADS.getCurrentThreadAllocatedBytes() - before;
            if (bytes <= allowanceBytes + BYTES_PER_INPUT_BYTE * input.length) return accepted;
        }
        throw new AssertionError("%d bytes of input made it allocate %d".formatted(input.length, bytes));
    }

    /** Where the inputs that once broke it are kept. */
    public Path keptInputs() {
        return Sandbox.checkout().resolve("system-test/src/test/fuzz").resolve(name);
    }

    /** The valid inputs, and those that once broke it. */
    public List<byte[]> startingInputs() throws IOException {
        var inputs = new ArrayList<>(valid.get());
        if (!Files.isDirectory(keptInputs())) return inputs;
        try (Stream<Path> files = Files.list(keptInputs())) {
            for (Path file : files.sorted().toList()) inputs.add(Files.readAllBytes(file));
        }
        return inputs;
    }

    @Override
    public String toString() {
        return name;
    }
}
