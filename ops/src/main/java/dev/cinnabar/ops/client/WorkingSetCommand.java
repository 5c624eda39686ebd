package dev.cinnabar.ops.client;

import dev.cinnabar.core.Durations;
import dev.cinnabar.core.report.Question;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "working-set",
        description = "Show how much each site would keep in its caches with a given retention.",
        footer = "  cinnabar working-set --retention 7d")
public final class WorkingSetCommand extends ReportCommand {
    @Option(
            names = "--retention",
            paramLabel = "TIME",
            defaultValue = "3d",
            converter = Values.Time.class,
            description = "How long a value would be kept after its last read (default: 3d).")
    Duration retention;

    @Option(names = "--site", paramLabel = "NAME", description = "Only this site.")
    @Nullable
    String site;

    public WorkingSetCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        JsonObject report = ask(
                Question.Kind.WORKING_SET,
                parameter("retention", Durations.format(retention)) + parameter("site", site));
        if (json) return;
        printEvidence(report);
        var table = new Table("SITE", "KEYS", "BYTES", "READS");
        for (JsonObject set : report.objects("sites")) {
            table.add(
                    set.text("site").orElse(""),
                    Long.toString(set.number("keys")),
                    Table.size(set.number("bytes")),
                    Long.toString(set.number("reads")));
        }
        table.print(terminal);
    }
}
