package dev.cinnabar.ops.node;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "restore", description = "Make a new root from a backup.", footer = "  cinnabar restore")
public final class RestoreCommand implements Runnable {
    public RestoreCommand(Terminal terminal) {}

    @Override
    public void run() {}
}
