package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.transfer.KeyValue;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "export",
        description = "Print keys and values as JSON Lines, as they were at one index.",
        footer = "  cinnabar export dns/ > dns.jsonl")
public final class ExportCommand extends ClientCommand {
    @Parameters(arity = "0..1", paramLabel = "PREFIX", description = "Only keys that begin with this.")
    String prefix = "";

    @Mixin
    ReadOptions read;

    private long records;

    public ExportCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        try {
            node().uncounted().list(RawText.bytes(prefix), true, read.freshness(), this::print);
        } catch (CinnabarException e) {
            if (records == 0) throw e;
            throw new CinnabarException(e.code(), e.getMessage() + ". The export is incomplete; run it again.", e);
        }
    }

    private void print(List<JsonObject> page) {
        for (JsonObject item : page) {
            terminal.println(KeyValue.ofListed(item).toLine());
            records++;
        }
        if (!terminal.isWatched()) terminal.progress(() -> "exported " + records + " records");
    }
}
