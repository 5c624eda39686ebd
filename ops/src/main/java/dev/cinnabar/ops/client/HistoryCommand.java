package dev.cinnabar.ops.client;

import dev.cinnabar.core.Text;
import dev.cinnabar.ops.api.HistoryClient;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.JsonText;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "history",
        description = "Show who wrote a key and when, newest first, at a root or a replica.",
        footer = {"  cinnabar history dns/example.com", "  cinnabar history dns/example.com --limit 5 --json"})
public final class HistoryCommand extends ClientCommand {
    private static final int PREVIEW_BYTES = 60;

    @Parameters(paramLabel = "KEY", description = "The key, which may have been deleted.")
    String key;

    @Option(
            names = "--after",
            paramLabel = "INDEX",
            converter = Values.Index.class,
            description = "Only changes after this index. It fails unless the node still has them all.")
    @Nullable
    Long after;

    @Option(
            names = "--limit",
            paramLabel = "N",
            converter = Values.Index.class,
            description = "At most this many changes (default: all that are kept).")
    long limit = Long.MAX_VALUE;

    @Option(names = "--json", description = "Print a JSON line for each change, with its whole value up to 1 MiB.")
    boolean json;

    @Mixin
    ReadOptions read;

    private long shown;

    public HistoryCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (limit == 0) throw wrong("--limit must be at least 1");
        JsonObject last = new HistoryClient(node()).revisions(key(key), after, limit, read.freshness(), this::print);
        long known = after == null ? last.number("history_from") : after;
        if (shown == 0) {
            terminal.complain(Text.quote(key)
                    + (known == 0 ? " has never been written" : " has not been written since index " + known));
        } else if (after == null && known > 0 && !last.has("cursor")) {
            terminal.complain("this node's history starts at index " + known + "; there may have been earlier changes");
        }
    }

    /** A table for each page, so that a long history is never held whole. */
    private void print(JsonObject page) {
        List<JsonObject> items = page.objects("items");
        shown += items.size();
        if (json) {
            items.forEach(item -> terminal.println(JsonText.of(item)));
        } else if (!items.isEmpty()) {
            var table = new Table("VERSION", "TIME", "PRODUCER", "OP", "VALUE");
            for (JsonObject item : items) {
                table.add(
                        Long.toString(item.number("version")),
                        item.text("time").orElse(""),
                        item.text("producer").filter(name -> !name.isEmpty()).orElse("-"),
                        item.text("op").orElse(""),
                        item.has("size") ? preview(item) : "");
            }
            table.print(terminal);
        }
        terminal.flush();
    }

    private static String preview(JsonObject put) {
        var parts = new ArrayList<String>();
        boolean whole = false;
        if (put.hasBytes("value")) {
            byte[] value = put.bytes("value");
            int end = Math.min(value.length, PREVIEW_BYTES);
            // Not in the middle of a character.
            while (end < value.length && end > PREVIEW_BYTES - 3 && (value[end] & 0xc0) == 0x80) end--;
            whole = end == value.length;
            parts.add(RawText.quoted(Arrays.copyOf(value, end)) + (whole ? "" : "..."));
        }
        if (!whole) parts.add(Table.size(put.number("size")));
        if (put.number("flags") != 0) parts.add("flags " + put.number("flags"));
        put.text("expires_at").ifPresent(time -> parts.add("expires " + time));
        return String.join(", ", parts);
    }
}
