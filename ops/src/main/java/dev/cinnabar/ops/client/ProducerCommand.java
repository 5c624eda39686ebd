package dev.cinnabar.ops.client;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "producer", description = "Add, list, rotate and remove producers.", footer = "  cinnabar producer")
public final class ProducerCommand extends ClientCommand {
    public ProducerCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {}
}
