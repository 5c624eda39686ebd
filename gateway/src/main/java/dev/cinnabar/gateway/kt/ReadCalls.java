package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.http.Download;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Reads, over REST and as procedures. Each shows one index. */
final class ReadCalls {
    private final Reads reads;

    ReadCalls(Reads reads) {
        this.reads = reads;
    }

    CompletableFuture<Response> restGet(Request request) {
        return reads.open(RestPath.key(request.target().path())).thenCompose(result -> {
            OpenValue value = result.value();
            CompletableFuture<Response> response = value == null
                    ? completedFuture(Errors.bare(HttpResponseStatus.NOT_FOUND, Errors.NO_RECORD))
                    : rawValue(request, value);
            return response.thenApply(
                    known -> known.at(result.database(), result.index()).serving(1));
        });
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
        var request = ListRequest.firstKeys(prefix, (int) Math.min(wanted, Limits.READ_KEYS_MAX + 1));
        return reads.list(request).thenApply(page -> {
            // The answer has no way to say that there is more.
            if (page.items().size() > Limits.READ_KEYS_MAX) {
                throw Errors.bad(
                        "more than %d keys start with %s; give a longer prefix or a smaller max, or page through /v1/list"
                                .formatted(Limits.READ_KEYS_MAX, Text.quote(prefix)));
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

    private static CompletableFuture<Response> rawValue(Request request, OpenValue value) {
        return Download.begin(request, HttpResponseStatus.OK, value, 0, value.length())
                .thenApply(begun -> {
                    if (value.deadlineMillis() == Entry.NO_DEADLINE) return begun.response();
                    return begun.response().header(ExpiryTimes.HEADER, ExpiryTimes.date(value.deadlineMillis()));
                });
    }

    private CompletableFuture<Response> describe(Call call, Function<Item, Columns> description) {
        return reads.read(List.of(call.key())).thenApply(result -> {
            Item item = result.items().get(0);
            Response response = item == null
                    ? Errors.rpc(Errors.INCONSISTENT, Errors.NO_RECORD)
                    : withExpiry(description.apply(item), item).response();
            return response.at(result.database(), result.index()).serving(1);
        });
    }

    private static Columns withExpiry(Columns answer, Item item) {
        if (item.deadlineMillis() != Entry.NO_DEADLINE) answer.add("xt", ExpiryTimes.seconds(item.deadlineMillis()));
        return answer;
    }
}
