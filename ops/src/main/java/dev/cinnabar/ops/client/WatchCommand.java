package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.WatchLines;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "watch",
        description = "Print changes as they happen: whole transactions, in order, with no gap.",
        footer = {"  cinnabar watch dns/", "  cinnabar watch --after 7 --json"})
public final class WatchCommand extends ClientCommand implements WatchLines.Listener {
    @Parameters(arity = "0..1", paramLabel = "PREFIX", description = "Only keys that begin with this.")
    String prefix = "";

    @Option(
            names = "--after",
            paramLabel = "INDEX",
            description = "Begin after this index, or after DATABASE:INDEX (default: the node's index now).")
    @Nullable
    String after;

    @Option(names = "--json", description = "Print a JSON line for each transaction.")
    boolean json;

    public WatchCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        node().watch(RawText.bytes(prefix), after, this);
    }

    @Override
    public void started(String cursor) {
        terminal.complain("watching after " + cursor);
    }

    @Override
    public void transaction(long index, List<JsonObject> events, byte[] line) {
        if (json) terminal.write(line);
        else events.forEach(event -> terminal.println(index + " " + describe(event)));
        terminal.flush();
    }

    private static String describe(JsonObject event) {
        String key = RawText.quoted(event.bytes("key"));
        if (!event.has("size")) return "delete " + key;
        boolean leftOut = !event.hasBytes("value");
        return "put " + key + " "
                + (leftOut ? "(" + event.number("size") + " bytes)" : RawText.quoted(event.bytes("value")));
    }
}
