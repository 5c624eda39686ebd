package dev.cinnabar.ops.client;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.sync.Reload;
import dev.cinnabar.ops.sync.Sync;
import dev.cinnabar.ops.text.Terminal;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "sync",
        description = "Keep a folder's files in step with the keys under a prefix.",
        footer = "  cinnabar sync nginx/ /etc/nginx/conf.d --url 127.0.0.1:7401 --reload ./reload-nginx")
public final class SyncCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "PREFIX", description = "What follows this in a key is its file's path.")
    String prefix;

    @Parameters(
            index = "1",
            paramLabel = "DIR",
            converter = Values.File.class,
            description = "The folder. It is created if need be.")
    Path top;

    @Option(names = "--reload", paramLabel = "COMMAND", description = "Run this shell command after files change.")
    @Nullable
    String reload;

    @Option(
            names = "--reload-timeout",
            paramLabel = "TIME",
            defaultValue = "30s",
            converter = Values.Time.class,
            description = "Kill the reload command after this long (default: 30s).")
    Duration reloadTimeout;

    @Option(
            names = "--mode",
            paramLabel = "MODE",
            converter = Values.Mode.class,
            description = "The files' permissions, such as 0640 (default: by the umask).")
    @Nullable
    Integer mode;

    @Option(names = "--once", description = "Exit when the files are in step.")
    boolean once;

    @Mixin
    FreshnessOptions read;

    public SyncCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (reloadTimeout.isZero()) throw wrong("--reload-timeout must be more than 0s");
        var plan = new Sync.Plan(prefix, top, mode, reload == null ? null : new Reload(reload, reloadTimeout));
        new Sync(node(), plan, terminal).run(read.freshness(), once);
    }
}
