package dev.cinnabar.ops.client;

import dev.cinnabar.core.report.Question;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "hot",
        description = "Show the keys that were read most, by default in the last day.",
        footer = {"  cinnabar hot", "  cinnabar hot dns/ --days 7 --site ams --limit 100"})
public final class HotCommand extends ReportCommand {
    @Mixin
    WindowOptions window;

    @Option(names = "--site", paramLabel = "NAME", description = "Only the reads made in this site.")
    @Nullable
    String site;

    @Option(names = "--limit", paramLabel = "N", description = "How many keys to name, up to 4096 (default: 20).")
    @Nullable
    Integer limit;

    public HotCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        JsonObject report =
                ask(Question.Kind.HOT, window.parameters() + parameter("site", site) + parameter("limit", limit));
        if (json) return;
        printEvidence(report);
        var table = new Table("READS", "SHARE", "BYTES", "KEY");
        long total = report.number("reads");
        for (JsonObject item : report.objects("items")) {
            table.add(
                    Long.toString(item.number("reads")),
                    "%.1f%%".formatted(100.0 * (double) item.number("reads") / (double) total),
                    Table.size(item.number("bytes")),
                    RawText.quoted(item.bytes("key")));
        }
        table.print(terminal);
        terminal.println("\n%d reads in all, and %d of absent keys under any prefix."
                .formatted(total, report.number("absent_reads")));
    }
}
