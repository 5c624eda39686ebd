package dev.cinnabar.ops.client;

import dev.cinnabar.core.Durations;
import dev.cinnabar.core.Role;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The nodes that a survey names, for people: each below the one that it follows. */
final class FleetTable {
    private static final int DELAY_COLUMN = 4;

    private final Table table;
    private final boolean showsDelay;
    private final Map<String, List<JsonObject>> followers = new HashMap<>();
    private final Set<String> shown = new HashSet<>();

    private FleetTable(boolean showsDelay) {
        this.showsDelay = showsDelay;
        table = new Table(columns("NODE", "ROLE", "INDEX", "LAG", "DELAY", "L1", "L2", "L3", "STATE"));
    }

    static void print(JsonObject findings, Terminal terminal) {
        print(findings.objects("nodes"), terminal);
        if (!findings.has("delayed")) return;
        terminal.println("Not yet due in the delayed rings:");
        print(findings.objects("delayed"), terminal);
    }

    private static void print(List<JsonObject> unsorted, Terminal terminal) {
        List<JsonObject> nodes = unsorted.stream()
                .sorted(Comparator.comparing((JsonObject node) ->
                                Role.ofLabel(text(node, "role")).orElse(Role.PROXY))
                        .thenComparing(node -> text(node, "name")))
                .toList();
        if (nodes.isEmpty()) return;
        var tree = new FleetTable(nodes.stream().anyMatch(node -> !delay(node).isZero()));
        Set<String> ids = nodes.stream().map(node -> text(node, "id")).collect(Collectors.toSet());
        for (JsonObject node : nodes)
            tree.followers
                    .computeIfAbsent(text(node, "upstream_id"), first -> new ArrayList<>())
                    .add(node);
        nodes.stream().filter(node -> !ids.contains(text(node, "upstream_id"))).forEach(node -> tree.add(node, 0));
        // Nodes answer at slightly different moments, so while they change upstreams some may seem to form a loop.
        nodes.forEach(node -> tree.add(node, 0));
        tree.table.print(terminal);
    }

    /** Such as "7 nodes: 6 fine, 1 behind". */
    static String summary(JsonObject findings) {
        long count = findings.number("count");
        return findings.object("verdicts").fields().entrySet().stream()
                .map(verdict -> verdict.getValue() + " " + verdict.getKey())
                .collect(Collectors.joining(", ", count + (count == 1 ? " node: " : " nodes: "), ""));
    }

    private void add(JsonObject node, int depth) {
        if (!shown.add(text(node, "id"))) return;
        table.add(columns(
                "  ".repeat(depth)
                        + text(node, "name")
                        + node.text("peer").map(peer -> " " + peer).orElse(""),
                text(node, "role"),
                node.has("index") ? Long.toString(node.number("index")) : "-",
                node.has("lag_ms") ? node.number("lag_ms") + "ms" : "-",
                delay(node).isZero() ? "-" : Durations.format(delay(node)),
                share(node, "l1"),
                share(node, "l2"),
                share(node, "l3"),
                state(node) + node.text("remark").map(remark -> ": " + remark).orElse("")));
        followers.getOrDefault(text(node, "id"), List.of()).forEach(follower -> add(follower, depth + 1));
    }

    /** A listing demands nothing, so its verdict on a node that cannot serve yet is still "fine". */
    private static String state(JsonObject node) {
        String verdict = text(node, "verdict");
        return verdict.equals("fine") && !node.truth("ready") ? "not ready" : verdict;
    }

    private String[] columns(String... all) {
        var kept = new ArrayList<>(List.of(all));
        if (!showsDelay) kept.remove(DELAY_COLUMN);
        return kept.toArray(String[]::new);
    }

    private static Duration delay(JsonObject node) {
        return Duration.ofMillis(node.has("delay_ms") ? node.number("delay_ms") : 0);
    }

    private static String share(JsonObject node, String tier) {
        if (!node.has("hit_rates")) return "-";
        JsonObject reads = node.object("reads");
        return "%.1f%%"
                .formatted(100.0 * reads.number(tier) / (reads.number("l1") + reads.number("l2") + reads.number("l3")));
    }

    private static String text(JsonObject node, String field) {
        return node.text(field).orElse("");
    }
}
