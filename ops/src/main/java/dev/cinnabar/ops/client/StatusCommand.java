package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "status",
        description = "Show a node's role, index, lag and more.",
        footer = "  cinnabar status --url http://127.0.0.1:7401")
public final class StatusCommand extends ClientCommand {
    @Option(names = "--json", description = "Print the node's own JSON.")
    boolean json;

    @Option(names = "--fleet", description = "Show this node and all below it; at a root, the whole fleet.")
    boolean fleet;

    public StatusCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (fleet) showFleet();
        else showNode();
    }

    private void showFleet() {
        byte[] answer = surveyingNode().call("GET", "/v1/fleet", null);
        if (json) {
            terminal.write(answer);
            return;
        }
        FleetTable.print(JsonObject.of(answer), terminal);
        terminal.println(FleetTable.summary(JsonObject.of(answer)));
    }

    private void showNode() {
        if (json) {
            terminal.write(node().statusJson());
            return;
        }
        JsonObject status = node().status();
        int width =
                status.fields().keySet().stream().mapToInt(String::length).max().orElse(0);
        status.fields().forEach((name, value) -> {
            String gap = " ".repeat(width + 2 - name.length());
            terminal.println(RawText.printable(name + gap + show(value)));
        });
    }

    private static String show(@Nullable Object value) {
        if (value instanceof JsonObject object) {
            return object.fields().entrySet().stream()
                    .map(field -> field.getKey() + "=" + show(field.getValue()))
                    .collect(Collectors.joining(" "));
        }
        if (value instanceof List<?> list) {
            return list.isEmpty() ? "-" : list.stream().map(StatusCommand::show).collect(Collectors.joining(", "));
        }
        return value == null ? "-" : value.toString();
    }
}
