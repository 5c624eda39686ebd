package dev.cinnabar.systemtest.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What came of one target's time under Jazzer.
 *
 * @param edges branches of Cinnabar's own code, and not of its libraries, that some input took
 * @param startingEdges those that the starting inputs took
 * @param finding the input that broke the target, if one did
 */
record JazzerRun(
        long executions,
        long startingEdges,
        long edges,
        int status,
        @Nullable Path finding,
        Path log) {
    /** A parse takes microseconds. This is a hang even on a machine that is overloaded. */
    private static final Duration HANG = Duration.ofSeconds(30);

    private static final Duration START_MAX = Duration.ofMinutes(5);
    private static final String REGEX_HINTS = "com.code_intelligence.jazzer.sanitizers.RegexRoadblocks";
    private static final Pattern EXECUTIONS = Pattern.compile("stat::number_of_executed_units: *(\\d+)");
    private static final Pattern STARTING_EDGES = Pattern.compile("INITED +cov: (\\d+)");
    private static final Pattern EDGES = Pattern.compile(" cov: (\\d+)");
    private static final Pattern FINDING = Pattern.compile("Test unit written to (.+)");

    /** The corpus in {@code directory} grows from run to run. */
    static JazzerRun of(Target target, Duration time, Path directory) throws IOException, InterruptedException {
        Path corpus = Files.createDirectories(directory.resolve("corpus"));
        List<byte[]> inputs = target.startingInputs();
        for (int i = 0; i < inputs.size(); i++) Files.write(corpus.resolve("start-" + i), inputs.get(i));
        Files.write(corpus.resolve("longest"), longest(inputs));
        Path log = directory.resolve("log");
        Process jazzer = new ProcessBuilder(command(target, time, directory, corpus))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        var onExit = new Thread(jazzer::destroyForcibly);
        Runtime.getRuntime().addShutdownHook(onExit);
        if (!jazzer.waitFor(time.plus(START_MAX).toSeconds(), TimeUnit.SECONDS)) jazzer.destroyForcibly();
        int status = jazzer.waitFor();
        Runtime.getRuntime().removeShutdownHook(onExit);

        String output = Files.readString(log, ISO_8859_1);
        return new JazzerRun(
                last(EXECUTIONS, output).map(Long::valueOf).orElse(0L),
                last(STARTING_EDGES, output).map(Long::valueOf).orElse(0L),
                last(EDGES, output).map(Long::valueOf).orElse(0L),
                status,
                last(FINDING, output).map(Path::of).orElse(null),
                log);
    }

    boolean passed() {
        return status == 0 && executions > 0;
    }

    /**
     * The inputs over and over, up to the limit. Jazzer hardly makes an input longer than the longest that it was given, and
     * overrides {@code -len_control}.
     */
    private static byte[] longest(List<byte[]> inputs) {
        var once = new ByteArrayOutputStream();
        inputs.forEach(once::writeBytes);
        byte[] all = once.toByteArray();
        var repeated = new byte[Target.INPUT_BYTES_MAX];
        for (int at = 0; at < repeated.length; at++) repeated[at] = all[at % all.length];
        return repeated;
    }

    private static List<String> command(Target target, Duration time, Path directory, Path corpus) {
        return List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:-OmitStackTraceInFastThrow",
                "-Djava.io.tmpdir=" + directory,
                "-Dio.netty.leakDetection.level=disabled",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + JazzerEntry.class.getName(),
                "--target_args=" + Catalog.load().groupOf(target) + " " + target.name(),
                "--instrumentation_includes=dev.cinnabar.**",
                "--instrumentation_excludes=dev.cinnabar.systemtest.**",
                "--custom_hook_includes=dev.cinnabar.**",
                "--disabled_hooks=" + (target.regexHints() ? "" : REGEX_HINTS),
                "--reproducer_path=" + directory,
                "-artifact_prefix=" + directory + "/",
                "-max_total_time=" + time.toSeconds(),
                "-max_len=" + Target.INPUT_BYTES_MAX,
                "-keep_seed=1",
                "-timeout=" + HANG.toSeconds(),
                "-print_final_stats=1",
                corpus.toString());
    }

    private static Optional<String> last(Pattern figure, String output) {
        return figure.matcher(output).results().map(found -> found.group(1)).reduce((earlier, later) -> later);
    }
}
