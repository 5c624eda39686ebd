package dev.cinnabar.ops.client;

import dev.cinnabar.core.Durations;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "rollout",
        description = {
            "Show, hold or resume the delayed rings, or release a change to them at once.",
            "What is written during a hold passes in one step with what was held, so revert before you resume.",
            "A release lets through all up to INDEX (default: all so far), even during a hold, and cannot be undone."
        },
        customSynopsis = {
            "cinnabar rollout status",
            "       cinnabar rollout hold [--reason TEXT]",
            "       cinnabar rollout resume",
            "       cinnabar rollout release [INDEX]"
        },
        footer = {
            "  cinnabar rollout status",
            "  cinnabar rollout hold --reason canary-errors --token-file admin.token",
            "  cinnabar rollout resume --token-file admin.token",
            "  cinnabar rollout release 48113 --token-file admin.token"
        })
public final class RolloutCommand extends ClientCommand {
    private static final String PATH = "/v1/rollout";
    private static final List<String> ACTIONS = List.of("status", "hold", "resume", "release");

    @Parameters(index = "0", paramLabel = "ACTION", description = "status, hold, resume or release.")
    String action;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "INDEX",
            converter = Values.Index.class,
            description = "The index that the urgent write printed.")
    @Nullable
    Long index;

    @Option(names = "--reason", paramLabel = "TEXT", description = "Why the rings are held, for others to see.")
    @Nullable
    String reason;

    @Option(names = "--json", description = "Print the node's own JSON.")
    boolean json;

    public RolloutCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (!ACTIONS.contains(action)) throw wrong("say `status`, `hold`, `resume` or `release`");
        if (index != null && !action.equals("release")) throw wrong("only `release` takes an index");
        if (reason != null && !action.equals("hold")) throw wrong("only `hold` takes --reason");
        boolean asks = action.equals("status");
        byte[] answer = asks ? surveyingNode().call("GET", PATH, null) : node().call("POST", orderTarget(), "");
        if (json) terminal.write(answer);
        else if (asks) showStatus(JsonObject.of(answer));
        else showResult(JsonObject.of(answer));
    }

    private String orderTarget() {
        String target = PATH + "/" + action;
        if (reason != null) return target + "?reason=" + NodeClient.percentEncode(RawText.bytes(reason));
        return index == null ? target : target + "?index=" + index;
    }

    private void showResult(JsonObject result) {
        boolean changed = result.truth("changed");
        String already = changed ? "" : "already ";
        if (action.equals("release")) say(already + released(result));
        if (action.equals("resume")) say(changed ? "resumed at index " + result.number("index") : "not held");
        if (result.truth("held")) say((action.equals("hold") ? already : "still ") + held(result));
    }

    private void showStatus(JsonObject status) {
        long last = status.number("index");
        say(status.truth("held") ? held(status) : "running");
        if (status.number("released_through") > 0) say(released(status));
        List<JsonObject> rings = status.objects("rings");
        var table = new Table("DELAY", "NODES", "INDEX", "PENDING");
        for (JsonObject ring : rings) {
            long min = ring.number("index_min");
            long max = ring.number("index_max");
            table.add(
                    Durations.format(Duration.ofMillis(ring.number("delay_ms"))),
                    Long.toString(ring.number("nodes")),
                    min == max ? Long.toString(min) : min + "-" + max,
                    Long.toString(Math.max(0, last - min)));
        }
        table.print(terminal);
        for (JsonObject ring : rings) {
            for (JsonObject node : ring.objects("remarks"))
                say(node.text("name").orElse("") + ": " + node.text("remark").orElse(""));
        }
    }

    private static String held(JsonObject state) {
        return "held since %s, at index %d%s"
                .formatted(
                        state.text("held_since").orElse(""),
                        state.number("held_at_index"),
                        state.text("reason").map(why -> ": " + why).orElse(""));
    }

    private static String released(JsonObject state) {
        return "released through index " + state.number("released_through");
    }

    private void say(String line) {
        terminal.println(RawText.printable(line));
    }
}
