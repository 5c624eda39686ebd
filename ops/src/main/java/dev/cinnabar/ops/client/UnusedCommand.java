package dev.cinnabar.ops.client;

import dev.cinnabar.core.report.Question;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "unused",
        description = {
            "Show the keys that nobody has read for 30 days or another window, by producer, with their bytes.",
            "A key that was written or watched in that time is never among them. Heed the warnings before you delete."
        },
        footer = {"  cinnabar unused", "  cinnabar unused dns/ --days 14 --producer dns --all --json"})
public final class UnusedCommand extends ReportCommand {
    @Mixin
    WindowOptions window;

    @Option(names = "--producer", paramLabel = "NAME", description = "Only the keys that this producer may write.")
    @Nullable
    String producer;

    @Option(
            names = "--limit",
            paramLabel = "N",
            description = "Name at most this many keys (default: 100). Totals count all.")
    @Nullable
    Integer limit;

    @Option(names = "--all", description = "Name every key. With --json, that may take several reports, one to a line.")
    boolean all;

    public UnusedCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (all && limit != null) throw wrong("--all has no --limit; give only one");
        String parameters = window.parameters()
                + parameter("producer", producer)
                + parameter("limit", all ? Integer.valueOf(Question.LIMIT_MAX) : limit);
        JsonObject report = ask(Question.Kind.UNUSED, parameters);
        if (!json) {
            printEvidence(report);
            printTotals(report);
            printKeys(report);
        }
        while (all && report.truth("more")) {
            List<JsonObject> items = report.objects("items");
            String after = NodeClient.percentEncode(items.get(items.size() - 1).bytes("key"));
            report = ask(Question.Kind.UNUSED, parameters + "&after=" + after);
            if (json) continue;
            printWarnings(report);
            printKeys(report);
        }
        if (!json && report.truth("more")) terminal.println("There are more; --all names them.");
    }

    private void printTotals(JsonObject report) {
        var table = new Table("PRODUCER", "UNUSED KEYS", "BYTES");
        for (JsonObject share : report.objects("producers"))
            add(table, share.text("name").orElse(""), share);
        add(table, "(unowned)", report.object("unowned"));
        add(table, "(total)", report.object("unused"));
        table.print(terminal);
        terminal.println(
                "\nOf the other keys, %d were read, %d watched, %d written within the window, and %d cannot be judged."
                        .formatted(
                                keys(report, "read"),
                                keys(report, "watched"),
                                keys(report, "young"),
                                keys(report, "unjudged")));
    }

    private void printKeys(JsonObject report) {
        List<JsonObject> items = report.objects("items");
        if (items.isEmpty()) return;
        var table = new Table("BYTES", "PRODUCER", "UNUSED KEY");
        for (JsonObject item : items) {
            String owners =
                    item.byteStrings("producers").stream().map(RawText::of).collect(Collectors.joining(","));
            table.add(
                    Table.size(item.number("bytes")),
                    owners.isEmpty() ? "-" : owners,
                    RawText.quoted(item.bytes("key")));
        }
        terminal.println("");
        table.print(terminal);
    }

    private static long keys(JsonObject report, String verdict) {
        return report.object(verdict).number("keys");
    }

    private static void add(Table table, String owner, JsonObject share) {
        table.add(owner, Long.toString(share.number("keys")), Table.size(share.number("bytes")));
    }
}
