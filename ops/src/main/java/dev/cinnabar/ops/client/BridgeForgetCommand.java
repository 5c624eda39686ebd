package dev.cinnabar.ops.client;

import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "bridge forget",
        description = {
            "Remove a bridge's position. Its keys stay.",
            "Stop its bridges first: one that finds no position begins again, as on its first start."
        },
        footer = "  cinnabar bridge forget kt --token-file admin.token")
public final class BridgeForgetCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The position, as `cinnabar bridge list` names it.")
    String name;

    public BridgeForgetCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        node().call("DELETE", "/v1/positions/" + PositionMove.requireName(name), "");
        terminal.println("removed the position " + name);
    }
}
