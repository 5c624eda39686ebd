package dev.cinnabar.ops.client;

import dev.cinnabar.ops.backup.BackupFile;
import dev.cinnabar.ops.backup.Download;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Terminal;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description = {
            "Write a backup of a live root: its keys and producers, at one index.",
            "Any member will do, and writes go on meanwhile. FILE is replaced only by a backup that is whole and has been"
                    + " checked; `cinnabar restore FILE --check` checks it again later."
        },
        footer = "  cinnabar backup monday.backup --url http://127.0.0.1:7400")
public final class BackupCommand extends ClientCommand {
    @Parameters(paramLabel = "FILE", converter = Values.File.class, description = "The file to write.")
    Path file;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    public BackupCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (file.toString().equals("-")) {
            throw wrong("a backup is read back before it counts, so it cannot go to a pipe; give a file");
        }
        BackupFile written = new Download(node(), terminal).to(file);
        terminal.println(written.describe(json));
    }
}
