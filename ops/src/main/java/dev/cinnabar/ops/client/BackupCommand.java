package dev.cinnabar.ops.client;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "backup", description = "Write a backup of a live root.", footer = "  cinnabar backup")
public final class BackupCommand extends ClientCommand {
    public BackupCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {}
}
