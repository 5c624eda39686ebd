package dev.cinnabar.ops.node;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.ops.backup.BackupFile;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Shell;
import dev.cinnabar.ops.text.Summary;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.root.backup.BackupReader;
import dev.cinnabar.root.backup.Restore;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "restore",
        description = {
            "Make a new root from a backup, or check a backup.",
            "The root goes on from the backup's index under a new database id. For a cluster, restore every member from"
                    + " the same file: the first prints the id that the others need."
        },
        customSynopsis = {
            "cinnabar restore FILE --data DIR [--database ID] [--json]",
            "       cinnabar restore FILE --check [--json]"
        },
        footer = "  cinnabar restore monday.backup --data root")
public final class RestoreCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Parameters(
            paramLabel = "FILE",
            converter = Values.File.class,
            description = "The backup, or - for standard input.")
    Path file;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            converter = Values.File.class,
            order = 1,
            description = "The new root's directory, which must be empty. It is created if need be.")
    @Nullable
    Path data;

    @Option(
            names = "--database",
            paramLabel = "ID",
            converter = Values.Database.class,
            order = 2,
            description = "For a further member of a cluster: the id that the first member's restore printed.")
    @Nullable
    DatabaseId database;

    @Option(names = "--check", order = 3, description = "Only read the whole file and check it.")
    boolean check;

    @Option(names = "--json", order = 4, description = "Print the result as JSON.")
    boolean json;

    private final Terminal terminal;

    public RestoreCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Path directory = data;
        if (check) {
            if (directory != null || database != null)
                throw wrongUsage("--check restores nothing, so it takes neither --data nor --database");
            terminal.println(BackupFile.read(file, "use", reader -> BackupFile.check(reader, terminal))
                    .describe(json));
        } else {
            if (directory == null)
                throw wrongUsage("give --data DIR for the new root, or --check to only check the file");
            terminal.println(BackupFile.read(file, "restore", reader -> restore(reader, directory)));
        }
    }

    /** Returns what to print. */
    private String restore(BackupReader reader, Path directory) throws IOException {
        Head old = reader.backup().head();
        DatabaseId made =
                Restore.into(directory, reader, database, BackupFile.progress(terminal, "restored", old.keys()));
        String result = new Summary(json)
                .word("database", made)
                .number("index", old.index())
                .number("keys", old.keys())
                .word("restored_from", old.database())
                .toString();
        if (json || database != null) return result;
        return result + """


                For a cluster, restore each other member from the same file, under the same id:
                  cinnabar restore %s --data %s --database %s
                Replicas, relays and proxies keep serving the old database until they are started with
                  --adopt-database %s""".formatted(Shell.quote(file.toString()), Shell.quote(directory.toString()), made, made);
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(spec.commandLine(), message);
    }
}
