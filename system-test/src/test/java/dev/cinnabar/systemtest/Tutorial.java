package dev.cinnabar.systemtest;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The commands of a page, run in one shell as a reader would type them, but on free ports.
 *
 * <p>An {@code sh} block must succeed, and print the {@code text} block that follows it, if one does. In a
 * {@code console} block, a command begins with {@code $ } and may go on in indented lines; the rest is what it prints.
 * There {@code ...} stands for anything, a time for any time, and a line that begins {@code cinnabar:} for a failure.
 */
final class Tutorial {
    private static final Pattern BLOCK = Pattern.compile("(?s)```(sh|console)\n(.*?)```(?:\n\n```text\n(.*?)```)?");
    private static final Pattern EXCHANGE = Pattern.compile("(?m)^\\$ (.*\n(?:    .*\n)*)((?:(?!\\$ ).*\n)*)");
    /** A port's last digit may be a loop's variable, so ports move in tens. */
    private static final Pattern PORT = Pattern.compile("(?<=127\\.0\\.0\\.1:)(\\d+)(\\d|\\$n)\\b");

    private static final String WILDCARD = "\\.\\.\\.|\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z";
    private static final String END_OF_STEP = "--end-of-step--";
    private static final Duration PATIENCE = Duration.ofMinutes(4);

    /** @param output null if the page does not show it */
    record Step(String command, @Nullable String output) {
        boolean fails() {
            return output != null && output.startsWith("cinnabar:");
        }
    }

    private final Sandbox sandbox;
    private final Map<String, Integer> tens = new HashMap<>();

    /** The sandbox stands in for the top of a clone. */
    Tutorial(Sandbox sandbox) throws IOException {
        this.sandbox = sandbox;
        Files.createSymbolicLink(sandbox.path("bin"), Sandbox.launcher().getParent());
    }

    /** The steps from one heading of a page up to another. */
    static List<Step> steps(String page, String from, String until) throws IOException {
        String text = Files.readString(Sandbox.checkout().resolve(page));
        assertThat(text).containsSubsequence(from + "\n", until + "\n");
        var steps = new ArrayList<Step>();
        String part = text.substring(text.indexOf(from + "\n"), text.indexOf(until + "\n"));
        for (MatchResult block : BLOCK.matcher(part).results().toList()) {
            if (block.group(1).equals("sh")) steps.add(new Step(block.group(2), block.group(3)));
            else
                EXCHANGE.matcher(block.group(2))
                        .results()
                        .forEach(one -> steps.add(new Step(one.group(1), one.group(2))));
        }
        assertThat(steps).anyMatch(step -> step.output() != null);
        return steps;
    }

    /** Runs a command that starts {@code dev}, in a terminal of its own, until it is ready. */
    void startDev(String command) {
        shell("exec " + command.strip() + " --http 127.0.0.1:7400 --edge-http 127.0.0.1:7401")
                .start()
                .awaitOutput("Cinnabar is ready");
    }

    /** @param prelude shell that runs first */
    void follow(String prelude, List<Step> steps) {
        var script =
                new StringBuilder("set -e\ntrap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n" + prelude + "\n");
        for (Step step : steps) {
            script.append(
                    (step.fails() ? "if { %s}; then exit 1; fi 2>&1\n" : "{ %s} 2>&1\n").formatted(step.command()));
            script.append("echo " + END_OF_STEP + "\n");
        }
        Outcome outcome = shell(script.toString()).start().awaitExit(PATIENCE);
        String[] printed = outcome.out().split(END_OF_STEP + "\n", -1);
        int done = printed.length - 1;
        for (int n = 0; n < done; n++) {
            String shown = steps.get(n).output();
            if (shown == null) continue;
            assertThat(printed[n].replace("\r\n", "\n").strip())
                    .as(steps.get(n).command())
                    .matches(pattern(shown));
        }
        assertThat(steps.subList(done, steps.size()))
                .as("steps left after: %s%s", printed[done], outcome.err())
                .isEmpty();
    }

    private Launch shell(String script) {
        return sandbox.shell(onFreePorts(script))
                .variable("PATH", sandbox.path("bin") + ":" + requireNonNull(System.getenv("PATH")))
                .variable("CINNABAR_URL", onFreePorts("http://127.0.0.1:7400"))
                .variable("no_proxy", "127.0.0.1");
    }

    private String onFreePorts(String script) {
        return PORT.matcher(script).replaceAll(port -> tens.computeIfAbsent(port.group(1), any -> freeTen()) + "$2");
    }

    /** A number that makes a free port with any digit after it. */
    private static int freeTen() {
        int ten = 0;
        for (int free = 0; free < 10; free++) {
            int next = FreePorts.next().port() / 10;
            if (next != ten) free = 0;
            ten = next;
        }
        return ten;
    }

    private static String pattern(String shown) {
        return Arrays.stream(shown.strip().split(WILDCARD, -1))
                .map(Pattern::quote)
                .collect(joining(".+"));
    }
}
