package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "bridge list", description = "Show how far each bridge has got.", footer = "  cinnabar bridge list")
public final class BridgeListCommand extends ClientCommand {
    @Option(names = "--json", description = "Print the node's own JSON.")
    boolean json;

    public BridgeListCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        byte[] answer = node().call("GET", "/v1/positions", null);
        if (json) {
            terminal.write(answer);
            return;
        }
        var table = new Table("NAME", "OWNER", "MOVED", "POSITION");
        for (JsonObject held : JsonObject.of(answer).objects("positions")) {
            table.add(Stream.of("name", "owner", "moved_at", "position")
                    .map(field ->
                            held.text(field).filter(text -> !text.isEmpty()).orElse("-"))
                    .toArray(String[]::new));
        }
        table.print(terminal);
    }
}
