package dev.cinnabar.ops.client;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "del",
        description = "Delete a key, at a root. It is no error if the key is absent.",
        footer = "  cinnabar del greeting")
public final class DeleteCommand extends ClientCommand {
    @Parameters(paramLabel = "KEY", description = "The key to delete.")
    String key;

    @Mixin
    WriteOptions write;

    public DeleteCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        terminal.println(write.perform(write.ifVersion, terms -> node().delete(key(key), terms)));
    }
}
