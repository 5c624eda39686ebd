package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** Reads, over REST and as procedures. Each shows one index. */
final class ReadCalls {
    /** Kyoto Tycoon names no type, which would let a browser run a value. */
    private static final String VALUE_TYPE = "application/octet-stream";

    private final Reads reads;

    ReadCalls(Reads reads) {
        this.reads = reads;
    }

    CompletableFuture<Response> restGet(Request request) {
        return one(
                RestPath.key(request.target().path()),
                ReadCalls::rawValue,
                () -> Errors.bare(HttpResponseStatus.NOT_FOUND, Errors.NO_RECORD));
    }

    CompletableFuture<Response> get(Call call) {
        return describe(call, item -> new Columns().add("value", item.value()));
    }

    CompletableFuture<Response> check(Call call) {
        return describe(call, item -> new Columns().add("vsiz", item.value().length));
    }

    CompletableFuture<Response> getBulk(Call call) {
        List<Key> keys = List.copyOf(call.records().keySet());
        return reads.read(keys).thenApply(result -> {
            var answer = new Columns();
            int found = 0;
            for (Item item : result.items()) {
                if (item == null) continue;
                answer.addRecord(item.key(), item.value());
                found++;
            }
            return answer.add("num", found)
                    .response()
                    .at(result.database(), result.index())
                    .serving(keys.size());
        });
    }

    CompletableFuture<Response> matchPrefix(Call call) {
        byte[] prefix = call.required("prefix");
        long max = call.number("max").orElse(-1);
        if (max == 0) return completedFuture(new Columns().add("num", 0).response());
        long wanted = max < 0 ? Long.MAX_VALUE : max;
        var request = new ListRequest(prefix, (int) Math.min(wanted, Limits.READ_KEYS_MAX), null, false);
        return reads.list(request).thenApply(page -> {
            // The answer has no way to say that there is more.
            if (page.cursor() != null && page.items().size() < wanted) {
                throw Errors.bad(
                        "more than %d keys start with %s; give a longer prefix or a smaller max, or page through /v1/list"
                                .formatted(page.items().size(), Text.quote(prefix)));
            }
            return ranks(page);
        });
    }

    private static Response ranks(Page page) {
        var answer = new Columns();
        int rank = 0;
        for (Page.Listed listed : page.items()) {
            answer.addRecord(listed.key(), Integer.toString(rank++).getBytes(US_ASCII));
        }
        return answer.add("num", rank)
                .response()
                .at(page.database(), page.index())
                .serving(rank);
    }

    private static Response rawValue(Item item) {
        Response response = Response.of(HttpResponseStatus.OK, VALUE_TYPE, item.value(), 0, item.value().length);
        return expires(item) ? response.header(ExpiryTimes.HEADER, ExpiryTimes.date(item.deadlineMillis())) : response;
    }

    private CompletableFuture<Response> describe(Call call, Function<Item, Columns> description) {
        return one(
                call.key(),
                item -> {
                    Columns answer = description.apply(item);
                    if (expires(item)) answer.add("xt", ExpiryTimes.seconds(item.deadlineMillis()));
                    return answer.response();
                },
                () -> Errors.rpc(Errors.INCONSISTENT, Errors.NO_RECORD));
    }

    private CompletableFuture<Response> one(Key key, Function<Item, Response> hit, Supplier<Response> miss) {
        return reads.read(List.of(key)).thenApply(result -> {
            Item item = result.items().get(0);
            Response response = item == null ? miss.get() : hit.apply(item);
            return response.at(result.database(), result.index()).serving(1);
        });
    }

    private static boolean expires(Item item) {
        return item.deadlineMillis() != Entry.NO_DEADLINE;
    }
}
