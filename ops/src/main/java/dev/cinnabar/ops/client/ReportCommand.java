package dev.cinnabar.ops.client;

import dev.cinnabar.core.report.Question;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What the reports on reads share: how they are asked for, and that their warnings come first. */
abstract class ReportCommand extends ClientCommand {
    /** A report reads all counts, and perhaps every key. The root says so much sooner if its collector is gone. */
    private static final Duration PATIENCE = Duration.ofHours(1);

    @Parameters(paramLabel = "PREFIX", arity = "0..1", description = "Only the keys that start with this.")
    String prefix = "";

    @Option(names = "--json", order = 50, description = "Print the report's own JSON.")
    boolean json;

    ReportCommand(Terminal terminal) {
        super(terminal);
    }

    static String parameter(String name, @Nullable Object value) {
        return value == null ? "" : "&" + name + "=" + NodeClient.percentEncode(RawText.bytes(value.toString()));
    }

    /** With {@code --json}, it also prints the answer. */
    JsonObject ask(Question.Kind kind, String parameters) {
        String target = "/v1/reports/" + kind.label() + "?prefix=" + NodeClient.percentEncode(RawText.bytes(prefix));
        byte[] answer = node().getSlowly(target + parameters, PATIENCE);
        JsonObject report = JsonObject.of(answer);
        if (json) terminal.write(answer);
        return report;
    }

    void printEvidence(JsonObject report) {
        printWarnings(report);
        JsonObject window = report.object("window");
        terminal.println(RawText.printable(
                "Reads from %s to %s. Later ones may still be on their way.\n"
                        .formatted(
                                window.text("from").orElse("?"),
                                window.text("counted_until").orElse("?")),
                "\n"));
    }

    void printWarnings(JsonObject report) {
        List<byte[]> warnings = report.byteStrings("warnings");
        for (byte[] warning : warnings) terminal.println("WARNING: " + RawText.printable(RawText.of(warning)));
        if (!warnings.isEmpty()) terminal.println("");
    }
}
