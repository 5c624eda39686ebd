package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.JsonLine;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "list",
        description = "Print keys in byte order, as they were at one index.",
        footer = {"  cinnabar list dns/", "  cinnabar list --json"})
public final class ListCommand extends ClientCommand {
    @Parameters(arity = "0..1", paramLabel = "PREFIX", description = "Only keys that begin with this.")
    String prefix = "";

    @Option(names = "--json", description = "Print a JSON line for each key, with its version and size.")
    boolean json;

    @Mixin
    ReadOptions read;

    public ListCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        node().list(RawText.bytes(prefix), false, read.freshness(), page -> {
            for (JsonObject item : page) terminal.println(json ? asJson(item) : asLine(item.bytes("key")));
            terminal.flush();
        });
    }

    private static String asJson(JsonObject item) {
        return new JsonLine()
                .bytes("key", item.bytes("key"))
                .number("version", item.number("version"))
                .number("size", item.number("size"))
                .toString();
    }

    /** A key that is not plain text is quoted, so that each line is one key and no two keys look alike. */
    private static String asLine(byte[] key) {
        String text = RawText.of(key);
        if (RawText.printable(text).equals(text) && !text.startsWith("\"")) return text;
        return RawText.quoted(key);
    }
}
