package dev.cinnabar.ops.client;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "usage", description = "Show the keys and bytes of each producer.", footer = "  cinnabar usage")
public final class UsageCommand extends ClientCommand {
    public UsageCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {}
}
