package dev.cinnabar.systemtest.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.Memcached;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Operation;
import dev.cinnabar.systemtest.history.Read;
import dev.cinnabar.systemtest.history.Read.Form;
import dev.cinnabar.systemtest.history.Read.Item;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads from one node, and records each answer. Confined to one thread. */
final class Reader implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final List<Form> FORMS = List.of(Form.values());

    private record Answer(Map<String, Item> found, long index) {}

    private final Host host;
    private final Http http;
    private final HistoryFile history;
    private final Journal journal;
    private @Nullable Memcached memcached;

    Reader(Host host, HistoryFile history, Journal journal) {
        this.host = host;
        this.history = history;
        this.journal = journal;
        http = host.node.http().within(PATIENCE);
    }

    /** One read of any kind. {@code acknowledged} is the index of a recent write. */
    boolean readSomething(Random random, long acknowledged) {
        Form form = FORMS.get(random.nextInt(FORMS.size()));
        List<String> keys = switch (form) {
            case HTTP_GET, MEMCACHED_GET -> List.of(Keys.any(random));
            case HTTP_MULTI_GET, MEMCACHED_MULTI_GET -> Keys.several(random);
            case HTTP_LIST -> Keys.HOT;
        };
        // A node that is cut off makes these wait, and its plain reads are what matters most then.
        int freshness = isMemcached(form) ? -1 : random.nextInt(10);
        return read(form, keys, freshness == 0, freshness == 1 ? acknowledged : 0)
                .isPresent();
    }

    /** Empty after an error. */
    Optional<Read> read(Form form, List<String> keys, boolean consistent, long minIndex) {
        String query = "timeout=300ms" + (consistent ? "&consistent=true" : "")
                + (minIndex > 0 ? "&min_index=" + minIndex : "");
        int run = host.run();
        long start = journal.nowMicros();
        Answer answer;
        try {
            answer = isMemcached(form) ? overMemcached(keys) : overHttp(form, keys, query);
        } catch (IOException | UncheckedIOException e) {
            journal.count("reads that found their node down");
            close();
            return Optional.empty();
        }
        if (answer == null) {
            journal.count("reads that were answered with an error");
            return Optional.empty();
        }
        var call = new Operation.Call(host.toString(), start, journal.nowMicros());
        var read = new Read(
                call, run == host.run() ? run : 0, form, consistent, minIndex, keys, answer.found(), answer.index());
        history.add(read);
        return Optional.of(read);
    }

    @Override
    public void close() {
        try {
            if (memcached != null) memcached.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        memcached = null;
    }

    private @Nullable Answer overMemcached(List<String> keys) throws IOException {
        if (memcached == null) memcached = new Memcached(host.memcached);
        var found = new HashMap<String, Item>();
        try {
            memcached.get(keys).forEach((key, value) -> found.put(key, item(value.text(), value.version())));
        } catch (Memcached.ServerError e) {
            return null;
        }
        return new Answer(found, Operation.NO_INDEX);
    }

    private @Nullable Answer overHttp(Form form, List<String> keys, String query) {
        Http.Reply reply = switch (form) {
            case HTTP_GET -> http.get("/v1/kv/" + keys.get(0) + "?" + query);
            case HTTP_LIST -> http.get("/v1/list?values=true&prefix=" + Keys.HOT_PREFIX + "&" + query);
            default ->
                http.post(
                        "/v1/get?" + query,
                        keys.stream().collect(Collectors.joining("\",\"", "{\"keys\":[\"", "\"]}")));
        };
        if (reply.status() == 200) return form == Form.HTTP_GET ? single(keys.get(0), reply) : several(reply.json());
        if (reply.status() == 404 && form == Form.HTTP_GET)
            return new Answer(Map.of(), number(reply, "Cinnabar-Index"));
        if (reply.status() != 503)
            journal.trouble("%s answered a read with %d %s".formatted(host, reply.status(), reply.text()));
        return null;
    }

    private Answer single(String key, Http.Reply reply) {
        String tier = reply.headers().firstValue("Cinnabar-Tier").orElseThrow();
        if (!tier.equals("l1")) journal.count("HTTP gets whose value came from " + tier);
        return new Answer(Map.of(key, item(reply.text(), number(reply, "ETag"))), number(reply, "Cinnabar-Index"));
    }

    private static Answer several(JsonNode body) {
        var found = new HashMap<String, Item>();
        for (JsonNode item : body.required("items")) {
            found.put(
                    item.required("key").asText(),
                    item(item.path("value").asText(), item.required("version").asLong()));
        }
        return new Answer(found, body.required("index").asLong());
    }

    private static long number(Http.Reply reply, String header) {
        return Long.parseLong(reply.headers().firstValue(header).orElseThrow().replace("\"", ""));
    }

    private static Item item(String value, long version) {
        return new Item(Keys.brief(value), version);
    }

    private static boolean isMemcached(Form form) {
        return form == Form.MEMCACHED_GET || form == Form.MEMCACHED_MULTI_GET;
    }
}
