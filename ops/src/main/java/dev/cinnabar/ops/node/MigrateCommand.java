package dev.cinnabar.ops.node;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Summary;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.store.Migration;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.DiskSpace;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "migrate",
        description = {
            "Convert a stopped replica's directory to the other engine.",
            "It needs room for both states, and checks the new one before it replaces the old."
        },
        customSynopsis = "cinnabar migrate --data DIR --engine rocksdb|lmdb [--json]",
        footer = "  cinnabar migrate --data replica --engine lmdb")
public final class MigrateCommand implements Runnable {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            required = true,
            converter = Values.File.class,
            order = 1,
            description = "The replica's directory.")
    Path data;

    @Option(
            names = "--engine",
            paramLabel = "ENGINE",
            required = true,
            converter = Values.Engine.class,
            order = 2,
            description = "rocksdb or lmdb. The one that it has rewrites the state, which shrinks an LMDB file.")
    EngineKind engine;

    @Option(names = "--json", order = 3, description = "Print the result as JSON.")
    boolean json;

    private final Terminal terminal;

    public MigrateCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Role owner =
                DataDirectory.roleAt(data).orElseThrow(() -> refused("it is not a node's directory; check --data"));
        if (owner != Role.REPLICA)
            throw refused("it is a %s's, and only a replica has a choice of engine".formatted(owner.label()));
        Head head;
        try (DataDirectory directory = DataDirectory.open(data, Role.REPLICA)) {
            head = migrate(directory);
        }
        terminal.println(new Summary(json)
                .word("engine", engine.label())
                .number("index", head == null ? 0 : head.index())
                .number("keys", head == null ? 0 : head.keys())
                .toString());
    }

    private @Nullable Head migrate(DataDirectory directory) {
        try {
            return Migration.run(
                    directory,
                    engine,
                    new DiskSpace(data, null),
                    (stage, rows) -> terminal.progress(() -> stage + " " + rows + " rows"));
        } catch (IOException e) {
            throw refused(FileTrouble.explain(e) + "; run this again");
        } catch (CinnabarException e) {
            String remedy = e.code() == ErrorCode.DAMAGED
                    ? "; to replace a damaged state, use `cinnabar bootstrap --engine` on an empty directory"
                    : "";
            throw refused(e.finding() + ". The old state is still in place" + remedy);
        }
    }

    private CinnabarException refused(String why) {
        return new CinnabarException(ErrorCode.CANNOT_START, "cannot migrate %s: %s".formatted(data, why));
    }
}
