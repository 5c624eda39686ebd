package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "feature",
        description = {
            "List or enable the kinds of record that earlier releases cannot read, at a root.",
            "Enabling needs every member to have the feature, and ends the way back to a release that lacks it."
        },
        customSynopsis = {"cinnabar feature list", "       cinnabar feature enable NAME"},
        footer = {"  cinnabar feature list", "  cinnabar feature enable cross-check --token-file admin.token"})
public final class FeatureCommand extends ClientCommand {
    private static final String PATH = "/v1/features";

    @Parameters(index = "0", paramLabel = "ACTION", description = "list or enable.")
    String action;

    @Parameters(index = "1", arity = "0..1", paramLabel = "NAME", description = "As list shows it.")
    @Nullable
    String name;

    @Option(names = "--json", description = "Print the root's own JSON.")
    boolean json;

    public FeatureCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (!action.equals(name == null ? "list" : "enable")) throw wrong("say either `list` or `enable NAME`");
        byte[] answer = name == null
                ? node().call("GET", PATH, null)
                : node().call("PUT", PATH + "/" + NodeClient.percentEncode(RawText.bytes(name)), "");
        if (json) {
            terminal.write(answer);
            return;
        }
        var table = new Table("FEATURE", "STATE", "LACKING", "PURPOSE");
        for (JsonObject feature : JsonObject.of(answer).objects("features")) {
            String lacking =
                    feature.byteStrings("lacking").stream().map(RawText::of).collect(Collectors.joining(","));
            table.add(
                    feature.text("name").orElse(""),
                    feature.truth("enabled") ? "on" : "off",
                    lacking.isEmpty() ? "-" : lacking,
                    feature.text("purpose").orElse(""));
        }
        table.print(terminal);
    }
}
