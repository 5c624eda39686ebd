package dev.cinnabar.ops.analytics;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.analytics.Member;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.report.Ticket;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.api.Remote;
import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** A member of the root, over HTTP. What it says in a failure is for the collector's operator, or a report's reader. */
public final class RootMember implements Member {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    private static final String QUESTIONS = "/v1/reports/questions";

    private final Remote remote;
    private final NodeClient node;

    public RootMember(Remote remote) {
        this.remote = remote;
        node = new NodeClient(remote, TIMEOUT);
    }

    @Override
    public String address() {
        return remote.url().toString();
    }

    @Override
    public Optional<CountBatch> nextBatch() {
        return unlessEmpty(node.call("POST", "/v1/counts/next", "")).map(CountBatch::decode);
    }

    @Override
    public void acknowledge(CountBatch batch) {
        node.call("POST", "/v1/counts/ack?sender=%x&number=%d".formatted(batch.sender(), batch.number()), "");
    }

    @Override
    public Optional<Ticket> nextQuestion(long after) {
        return unlessEmpty(node.call("GET", QUESTIONS + "?after=" + after, null))
                .map(Ticket::decode);
    }

    @Override
    public void answer(Ticket ticket, byte[] report) {
        node.call("PUT", QUESTIONS + "?number=" + ticket.number(), new String(report, UTF_8));
    }

    @Override
    public void refuse(Ticket ticket, CinnabarException why) {
        node.call(
                "PUT",
                QUESTIONS + "?number=" + ticket.number() + "&error=" + why.code(),
                CinnabarException.describe(why));
    }

    @Override
    public Position position() {
        JsonObject status = node.status();
        DatabaseId database = status.text("database")
                .flatMap(DatabaseId::parse)
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.UNAVAILABLE, address() + " has no database yet; wait until its /readyz passes"));
        return new Position(database, status.number("index"));
    }

    @Override
    public List<Producer> producers() {
        return get("/v1/producers").objects("producers").stream()
                .map(producer -> new Producer(
                        producer.text("name").orElseThrow(),
                        new Prefixes(producer.byteStrings("prefixes")),
                        new Quota(Quota.UNLIMITED, Quota.UNLIMITED)))
                .toList();
    }

    @Override
    public Roster roster() {
        JsonObject fleet = get("/v1/fleet");
        var names = new HashMap<Long, String>();
        for (JsonObject each : fleet.objects("nodes"))
            names.put(
                    HexFormat.fromHexDigitsToLong(each.text("id").orElseThrow()),
                    each.text("name").orElse(""));
        return new Roster(names, names.size() >= fleet.number("count"));
    }

    @Override
    public long list(DatabaseId database, byte[] prefix, Consumer<Listed> keys) {
        String listing = "/v1/list?limit=%d&database=%s&prefix=%s&"
                .formatted(Limits.READ_KEYS_MAX, database, NodeClient.percentEncode(prefix));
        for (String next = "consistent=true"; ; ) {
            JsonObject page = get(listing + next);
            for (JsonObject item : page.objects("items"))
                keys.accept(new Listed(Key.of(item.bytes("key")), item.number("version"), item.number("size")));
            Optional<String> cursor = page.text("cursor");
            if (cursor.isEmpty()) return page.number("index");
            next = "cursor=" + NodeClient.percentEncode(cursor.get().getBytes(UTF_8));
        }
    }

    private JsonObject get(String target) {
        return JsonObject.of(node.call("GET", target, null));
    }

    private static Optional<byte[]> unlessEmpty(byte[] body) {
        return body.length == 0 ? Optional.empty() : Optional.of(body);
    }
}
