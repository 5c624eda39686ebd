package dev.cinnabar.bench.reads;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Runs {@code src/main/c/mcload.c}, which is light enough to saturate a server from one core. */
public final class Mcload {
    public record Result(long gets, double keysPerSecond, double p50Micros, double p99Micros, double p999Micros) {}

    /** It draws this many keys ahead, and then repeats them. */
    static final int KEYS_DRAWN = 1 << 21;

    private static final ObjectMapper JSON = new ObjectMapper();

    private final Sandbox sandbox;
    private final Path program = Sandbox.checkout().resolve("bench/target/mcload");

    /** Compiles it, unless that has been done since its source changed. */
    public Mcload(Sandbox sandbox) throws IOException {
        this.sandbox = sandbox;
        Path source = Sandbox.checkout().resolve("bench/src/main/c/mcload.c");
        if (Files.exists(program)
                && Files.getLastModifiedTime(program).compareTo(Files.getLastModifiedTime(source)) > 0) return;
        sandbox.command(Tool.CC.command(), "-O2", "-o", program.toString(), source.toString(), "-lm")
                .run()
                .succeeded();
    }

    /** Fails if any answer is wrong. The seed decides which keys are asked for. */
    public Result run(Address.Unix socket, Gets gets, Duration untimed, Duration timed, long seed) throws IOException {
        String output = sandbox.command(program.toString())
                .with("-c" + gets.connections(), "-g" + gets.keysPerGet(), "-k" + gets.keys(), "-v" + Data.VALUE_BYTES)
                .with("-z" + gets.zipf(), "-a" + gets.absentPercent(), "-r" + gets.perSecond(), "-s" + seed)
                .with(
                        "-w" + untimed.toMillis() / 1e3,
                        "-t" + timed.toMillis() / 1e3,
                        socket.path().toString())
                .run()
                .succeeded()
                .out();
        JsonNode result = JSON.readTree(output);
        return new Result(
                result.required("gets").asLong(),
                result.required("keys_per_s").asDouble(),
                result.required("p50_us").asDouble(),
                result.required("p99_us").asDouble(),
                result.required("p999_us").asDouble());
    }
}
