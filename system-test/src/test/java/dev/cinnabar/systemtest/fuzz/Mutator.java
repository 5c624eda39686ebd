package dev.cinnabar.systemtest.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Changes valid inputs at random, in the ways that break parsers. */
final class Mutator {
    private static final List<byte[]> AWKWARD = Stream.concat(
                    Stream.of(
                                    "00",
                                    "7f",
                                    "80",
                                    "ff",
                                    "7fffffff",
                                    "ffffffff",
                                    "ffffff07",
                                    "ffffffff07",
                                    "ffffffffffffffff7f")
                            .map(HexFormat.of()::parseHex),
                    Stream.of("\r", "\n", " ", "\"", "%", "-", "=", "0", "2147483648", "9".repeat(19), "\\ud800")
                            .map(text -> text.getBytes(UTF_8)))
            .toList();

    private final List<byte[]> inputs;
    private final Random random;

    Mutator(List<byte[]> inputs, long seed) {
        this.inputs = inputs;
        this.random = new Random(seed);
    }

    byte[] next() {
        byte[] input = pick(inputs);
        do {
            input = changed(input);
        } while (random.nextBoolean());
        return Arrays.copyOf(input, Math.min(input.length, Target.INPUT_BYTES_MAX));
    }

    private byte[] changed(byte[] input) {
        if (input.length == 0) return pick(AWKWARD);
        int at = random.nextInt(input.length);
        byte[] awkward = pick(AWKWARD);
        return switch (random.nextInt(8)) {
            case 0, 1 -> replaced(input, at, 1, new byte[] {(byte) (input[at] ^ (1 << random.nextInt(8)))});
            case 2 -> replaced(input, at, 1, awkward);
            case 3 -> replaced(input, at, awkward.length, awkward);
            case 4 -> replaced(input, at, 0, awkward);
            case 5 -> replaced(input, at, 1 + random.nextInt(8), new byte[0]);
            case 6 -> replaced(input, at, 0, partOf(pick(inputs)));
            default -> Arrays.copyOf(input, at);
        };
    }

    private byte[] partOf(byte[] input) {
        int from = random.nextInt(input.length + 1);
        return Arrays.copyOfRange(input, from, from + random.nextInt(input.length - from + 1));
    }

    private static byte[] replaced(byte[] input, int at, int length, byte[] with) {
        byte[] rest = Arrays.copyOfRange(input, Math.min(input.length, at + length), input.length);
        return new ByteWriter()
                .raw(Arrays.copyOf(input, at))
                .raw(with)
                .raw(rest)
                .toBytes();
    }

    private byte[] pick(List<byte[]> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
