package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.api.HistoryClient;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.JsonText;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = "Show how keys differ between two indexes, at a root or a replica.",
        footer = {"  cinnabar diff 41 42 dns/", "  cinnabar diff 41 now --keys-only"})
public final class DiffCommand extends ClientCommand {
    private static final String NOW = "now";

    @Parameters(index = "0", paramLabel = "FROM", converter = Values.Index.class, description = "An index.")
    long from;

    @Parameters(index = "1", paramLabel = "TO", description = "Another index, or `now` for the node's own.")
    String to;

    @Parameters(index = "2", arity = "0..1", paramLabel = "PREFIX", description = "Only keys that begin with this.")
    String prefix = "";

    @Option(
            names = "--keys-only",
            description = "Leave out the values, and say only what was added, changed and deleted.")
    boolean keysOnly;

    @Option(names = "--json", description = "Print a JSON line for each key, with its values up to 1 MiB.")
    boolean json;

    private long shown;

    public DiffCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (!to.matches(NOW + "|[0-9]{1,18}"))
            throw wrong("TO cannot be " + Text.quote(to) + "; give an index, or now");
        Long end = to.equals(NOW) ? null : Long.valueOf(to);
        try {
            new HistoryClient(node()).diff(from, end, RawText.bytes(prefix), !keysOnly, this::print);
        } catch (CinnabarException e) {
            if (shown == 0) throw e;
            throw new CinnabarException(e.code(), e.getMessage() + ". The diff is incomplete.", e);
        }
    }

    private void print(JsonObject page) {
        var text = new DiffText(terminal, node());
        for (JsonObject item : page.objects("items")) {
            shown++;
            JsonObject before = DiffText.side(item, "before");
            JsonObject after = DiffText.side(item, "after");
            if (json) {
                terminal.println(JsonText.of(item));
            } else if (keysOnly) {
                String what = before == null ? "added" : after == null ? "deleted" : "changed";
                terminal.println(what + " " + RawText.quoted(item.bytes("key")));
            } else {
                text.print(page, item.bytes("key"), before, after);
            }
        }
        terminal.flush();
    }
}
