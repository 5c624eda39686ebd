package dev.cinnabar.systemtest.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Key;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every fuzz target as a seeded property test. {@code bin/prove fuzz} runs the same targets under Jazzer. */
@Timeout(value = 4, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ParsersTest {
    private static final long SEED = Long.getLong("cinnabar.seed", 1);
    private static final int MUTATIONS = Integer.getInteger("cinnabar.mutations", 300);

    static List<Target> targets() {
        return Catalog.load().targets();
    }

    @ParameterizedTest
    @MethodSource("targets")
    void validInputsAreAcceptedAndNoMutationBreaksTheParser(Target target) throws IOException {
        for (byte[] input : target.valid().get())
            assertThat(accepts(target, input)).as(() -> "accepts " + hex(input)).isTrue();
        List<byte[]> inputs = target.startingInputs();
        inputs.forEach(input -> accepts(target, input));

        var mutator = new Mutator(inputs, SEED);
        long accepted = Stream.generate(mutator::next)
                .limit(MUTATIONS)
                .filter(input -> accepts(target, input))
                .count();
        assertThat(accepted).as("mutations that get past its checksums").isPositive();
    }

    @Test
    void everyKeptInputBelongsToATarget() throws IOException {
        List<Path> places = targets().stream().map(Target::keptInputs).toList();
        assertThat(places).doesNotHaveDuplicates();
        try (Stream<Path> kept = Files.list(places.get(0).getParent())) {
            assertThat(kept).isSubsetOf(places);
        }
    }

    @Test
    void eachKindOfFaultIsAFinding() {
        var believesALength = new Target("t", List::of, input -> new byte[input[0] << 20].length > 0);
        assertThatThrownBy(() -> believesALength.run(new byte[] {16})).hasMessageContaining("allocate");
        assertThatThrownBy(() -> Codec.ofText(Long::valueOf, String::valueOf).accepts(new byte[] {'x'}))
                .isInstanceOf(NumberFormatException.class);
        assertThatThrownBy(() -> Codec.of(Key::of, Key::bytes).accepts(new byte[0]))
                .hasMessageContaining("failed with BAD_REQUEST");
        assertThatThrownBy(() -> Codec.of(Key::of, key -> new byte[1]).accepts(new byte[] {1}))
                .hasMessageContaining("written and read again");
        assertThatThrownBy(() -> Splits.agreed(new byte[2], List::size)).hasMessageContaining("byte by byte");
    }

    private static boolean accepts(Target target, byte[] input) {
        try {
            return target.run(input);
        } catch (Exception | AssertionError | StackOverflowError e) {
            throw new AssertionError("%s, with -Dcinnabar.seed=%d, on %s".formatted(target, SEED, hex(input)), e);
        }
    }

    private static String hex(byte[] input) {
        return HexFormat.of().formatHex(input);
    }
}
