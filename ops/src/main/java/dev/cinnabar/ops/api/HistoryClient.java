package dev.cinnabar.ops.api;

import dev.cinnabar.core.Key;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A node's routes for the past: histories, diffs and reverts. */
public final class HistoryClient {
    private static final int PAGE_ITEMS = 1000;

    /**
     * What a revert is to undo.
     *
     * @param from null for the latest index
     */
    public record Span(long to, @Nullable Long from, byte[] prefix) {
        private String target() {
            return "/v1/revert?to=" + to + optional("from", from) + "&prefix=" + NodeClient.percentEncode(prefix);
        }
    }

    private final NodeClient node;

    public HistoryClient(NodeClient node) {
        this.node = node;
    }

    /**
     * Hands over pages of a key's history, newest first, until it ends or they hold {@code limit} revisions.
     *
     * @return the last of them
     */
    public JsonObject revisions(
            Key key, @Nullable Long after, long limit, Freshness freshness, Consumer<JsonObject> pages) {
        String target = "/v1/history/" + NodeClient.percentEncode(key.bytes()) + "?";
        String query = node.query(freshness);
        for (long left = limit; ; ) {
            JsonObject page = node.json(
                    Exchange.read(target + query + optional("after", after) + "&limit=" + Math.min(left, PAGE_ITEMS)));
            pages.accept(page);
            left -= page.objects("items").size();
            if (left <= 0 || !page.has("cursor")) return page;
            query = "cursor=" + NodeClient.percentEncode(page.bytes("cursor"));
        }
    }

    /** Hands over each page of a diff. {@code to} is null for the node's own index. */
    public void diff(long from, @Nullable Long to, byte[] prefix, boolean values, Consumer<JsonObject> pages) {
        String target = "/v1/diff?from=" + from + optional("to", to) + "&limit=" + PAGE_ITEMS + "&values=" + values
                + "&prefix=" + NodeClient.percentEncode(prefix) + "&";
        node.pages(target, Freshness.ANY, pages);
    }

    /** What the revert would do. */
    public JsonObject rehearse(Span span) {
        return node.json(new Exchange("POST", span.target() + "&dry_run=true&" + patience(), Map.of(), null));
    }

    /** The span must have its {@code from}, so that a repeat is the same transaction. */
    public JsonObject revert(Span span, Terms terms) {
        return node.writeAndParse(new Exchange("POST", span.target() + "&" + patience(), terms.headers(), new byte[0]));
    }

    private String patience() {
        return node.query(Freshness.ANY);
    }

    private static String optional(String parameter, @Nullable Long index) {
        return index == null ? "" : "&" + parameter + "=" + index;
    }
}
