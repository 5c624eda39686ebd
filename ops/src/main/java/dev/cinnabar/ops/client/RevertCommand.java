package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.ops.api.HistoryClient;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.JsonText;
import dev.cinnabar.ops.api.Terms;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.util.HashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "revert",
        description = "Put keys back as they were at an index, in one new transaction, at a root.",
        footer = {"  cinnabar revert --to 41 dns/ --dry-run", "  cinnabar revert --to 41 --from 42 dns/"})
public final class RevertCommand extends ClientCommand {
    @Parameters(
            arity = "0..1",
            paramLabel = "PREFIX",
            description = "Only keys that begin with this (default: all keys).")
    String prefix = "";

    @Option(
            names = "--to",
            required = true,
            paramLabel = "INDEX",
            converter = Values.Index.class,
            description = "The index to go back to: the last one before the bad change.")
    long to;

    @Option(
            names = "--from",
            paramLabel = "INDEX",
            converter = Values.Index.class,
            description =
                    "Undo only what was written up to this index, and refuse if one of those keys has changed since (default: the latest).")
    @Nullable
    Long from;

    @Option(names = "--dry-run", description = "Show what would change, and write nothing.")
    boolean dryRun;

    @Option(
            names = "--idempotency-key",
            paramLabel = "TEXT",
            description =
                    "Within an hour, a revert with the same text and --from is not applied again (default: a random one).")
    @Nullable
    String idempotencyKey;

    @Option(names = "--json", description = "Print the result as JSON, with every key.")
    boolean json;

    public RevertCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (from != null && from < to) throw wrong("--from is before --to; a revert goes back, so swap them");
        if (idempotencyKey != null && from == null)
            throw wrong("--idempotency-key needs --from, so that a repeat is the same revert");
        var history = new HistoryClient(node());
        var span = new HistoryClient.Span(to, from, RawText.bytes(prefix));
        JsonObject result = dryRun ? history.rehearse(span) : commit(history, span);
        if (json) terminal.println(JsonText.of(result));
        else if (dryRun) showPlan(history, result);
        else
            terminal.println("index=%d changed=%b %s"
                    .formatted(result.number("index"), result.truth("changed"), counts(result)));
        if (result.number("expired") > 0) {
            terminal.flush();
            terminal.complain("keys left absent because their deadlines have passed since index %d: %d"
                    .formatted(to, result.number("expired")));
        }
    }

    private JsonObject commit(HistoryClient history, HistoryClient.Span span) {
        long start = from != null ? from : history.rehearse(span).number("from");
        Terms terms = Terms.of(null, idempotencyKey);
        try {
            return history.revert(new HistoryClient.Span(to, start, span.prefix()), terms);
        } catch (CinnabarException e) {
            if (e.code() != ErrorCode.OUTCOME_UNKNOWN) throw e;
            throw new CinnabarException(
                    e.code(),
                    "%s. It is safe to run this again, at any member, with --from %d --idempotency-key %s"
                            .formatted(e.getMessage(), start, terms.idempotencyKey()),
                    e);
        }
    }

    /** The plan says what becomes of each key, which for an expired one is not what the diff says. */
    private void showPlan(HistoryClient history, JsonObject plan) {
        var restores = new HashMap<Key, Boolean>();
        for (JsonObject item : plan.objects("items")) restores.put(Key.of(item.bytes("key")), item.has("size"));
        var text = new DiffText(terminal, node());
        history.diff(plan.number("from"), to, RawText.bytes(prefix), true, page -> {
            for (JsonObject item : page.objects("items")) {
                byte[] key = item.bytes("key");
                Boolean restored = restores.get(Key.of(key));
                if (restored != null)
                    text.print(
                            page, key, DiffText.side(item, "before"), restored ? DiffText.side(item, "after") : null);
            }
        });
        terminal.println("dry run: " + counts(plan)
                + (restores.isEmpty() ? "" : "; to do exactly this, run it with --from " + plan.number("from")));
    }

    private static String counts(JsonObject result) {
        List<JsonObject> items = result.objects("items");
        long puts = items.stream().filter(item -> item.has("size")).count();
        return "restored=" + puts + " deleted=" + (items.size() - puts);
    }
}
