package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.ErrorCode;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Makes targets of a reader and its writer: what is read must be written and read again as the same value. */
public record Codec<T>(Function<byte[], T> read, Function<T, byte[]> write, List<ErrorCode> refusals) {
    private static final int VALID_INPUTS = 64;

    /** For a stored or sent record, which is refused as damaged. */
    public static <T> Codec<T> of(Function<byte[], T> read, Function<T, byte[]> write) {
        return new Codec<>(read, write, List.of(ErrorCode.DAMAGED));
    }

    /** For a record that ends with a CRC. The target's input is all before that, so every mutation gets past it. */
    public static <T> Codec<T> checked(Function<byte[], T> read, Function<T, byte[]> write) {
        return of(
                body -> read.apply(new ByteWriter().raw(body).toCheckedBytes()),
                write.andThen(bytes -> Arrays.copyOf(bytes, bytes.length - Integer.BYTES)));
    }

    /** For what a person types. */
    public static <T> Codec<T> ofText(Function<String, T> read, Function<T, String> write) {
        return new Codec<>(
                bytes -> read.apply(new String(bytes, UTF_8)),
                value -> write.apply(value).getBytes(UTF_8),
                List.of(ErrorCode.BAD_REQUEST));
    }

    public static Supplier<List<byte[]>> texts(String... texts) {
        return () -> Stream.of(texts).map(text -> text.getBytes(UTF_8)).toList();
    }

    public Codec<T> orRefusing(ErrorCode... more) {
        return new Codec<>(
                read, write, Stream.concat(refusals.stream(), Stream.of(more)).toList());
    }

    /** Starts from arbitrary values of the type. */
    public Target target(String name, Class<T> type) {
        return target(name, (Arbitrary any) -> any.of(type));
    }

    public Target target(String name, Function<Arbitrary, T> value) {
        return target(name, () -> Arbitrary.many(VALID_INPUTS, value.andThen(write)));
    }

    public Target target(String name, Supplier<List<byte[]>> valid) {
        return new Target(name, valid, this::accepts);
    }

    /** A reader may also refuse by returning null. */
    public boolean accepts(byte[] input) throws Exception {
        T value = Oracle.parse(() -> read.apply(input), refusals.toArray(ErrorCode[]::new))
                .value();
        if (value == null) return false;
        requireSame(value, read.apply(write.apply(value)), "it changed when it was written and read again");
        return true;
    }
}
