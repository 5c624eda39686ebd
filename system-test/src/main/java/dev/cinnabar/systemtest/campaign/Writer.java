package dev.cinnabar.systemtest.campaign;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.history.Change;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Operation;
import dev.cinnabar.systemtest.history.Read;
import dev.cinnabar.systemtest.history.Write;
import dev.cinnabar.systemtest.history.Write.Result;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;

/** Writes at one member of the root, and records each outcome. Confined to one thread. */
final class Writer {
    /** Shorter than many faults, so that a client gives up on writes that are committed later. */
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    private record Answer(Result result, long index) {
        Answer(Result result) {
            this(result, Operation.NO_INDEX);
        }
    }

    private final String name;
    private final Host root;
    private final List<Host> others;
    private final Reader reader;
    private final HistoryFile history;
    private final Journal journal;
    private final Random random;
    private long tags;

    Writer(String name, Host root, List<Host> others, HistoryFile history, Journal journal, Random random) {
        this.name = name;
        this.root = root;
        this.others = others;
        this.history = history;
        this.journal = journal;
        this.random = random;
        reader = new Reader(root, history, journal);
    }

    /** One write of any kind. Returns the index that it was answered with, if any. */
    long writeSomething() {
        return switch (random.nextInt(8)) {
            case 0 -> write(Map.of(), Map.of(), Set.of(Keys.any(random)));
            case 1, 2 -> write(Map.of(), values(List.of(Keys.any(random))), Set.of());
            case 3, 4 -> transact(Map.of(), Keys.several(random));
            case 5, 6 -> compareAndSet(List.of(Keys.oneOf(Keys.HOT, random)));
            default -> compareAndSet(Keys.several(random));
        };
    }

    long putAll(List<String> keys) {
        return write(Map.of(), values(keys), Set.of());
    }

    private long compareAndSet(List<String> keys) {
        Optional<Read> read = reader.read(Read.Form.HTTP_MULTI_GET, keys, random.nextBoolean(), 0);
        if (read.isEmpty()) return Operation.NO_INDEX;
        var conditions = new HashMap<String, Long>();
        keys.forEach(key -> conditions.put(key, 0L));
        read.get().found().forEach((key, item) -> conditions.put(key, item.version()));
        return transact(conditions, keys);
    }

    /** Puts the first key, and puts or deletes each other one. */
    private long transact(Map<String, Long> conditions, List<String> keys) {
        Map<String, String> puts = values(keys);
        var deletes = new HashSet<String>();
        for (String key : keys.subList(1, keys.size())) if (random.nextInt(6) == 0) deletes.add(key);
        puts.keySet().removeAll(deletes);
        return write(conditions, puts, deletes);
    }

    private long write(Map<String, Long> conditions, Map<String, String> puts, Set<String> deletes) {
        Function<Http, Http.Reply> request = request(conditions, puts, deletes);
        long start = journal.nowMicros();
        Answer answer = random.nextBoolean() ? send(root, request) : sendAndRepeat(request);
        var call = new Operation.Call(root.toString(), start, journal.nowMicros());
        var briefs = new HashMap<String, String>();
        puts.forEach((key, value) -> briefs.put(key, Keys.brief(value)));
        history.add(new Write(call, conditions, new Change(briefs, deletes), answer.result(), answer.index()));
        return answer.index();
    }

    private Answer sendAndRepeat(Function<Http, Http.Reply> request) {
        String idempotencyKey = nextTag();
        Function<Http, Http.Reply> repeatable = http -> request.apply(http.with("Idempotency-Key", idempotencyKey));
        Answer first = send(root, repeatable);
        if (first.result() != Result.UNKNOWN) return first;
        journal.count("writes repeated under their idempotency key");
        Answer second = send(others.get(random.nextInt(others.size())), repeatable);
        // A refusal speaks only of the repeat.
        return second.result() == Result.REFUSED ? first : second;
    }

    private Answer send(Host member, Function<Http, Http.Reply> request) {
        Http.Reply reply;
        try {
            reply = request.apply(member.node.http().within(PATIENCE));
        } catch (UncheckedIOException e) {
            return new Answer(e.getCause() instanceof ConnectException ? Result.REFUSED : Result.UNKNOWN);
        }
        switch (reply.status()) {
            case 200 -> {
                JsonNode body = reply.json();
                return new Answer(
                        body.required("changed").asBoolean() ? Result.CHANGED : Result.UNCHANGED,
                        body.required("index").asLong());
            }
            case 412 -> {
                return new Answer(Result.CONDITION_FAILED);
            }
            case 503, 507 -> {
                boolean refused = reply.text().matches("(?s).*\"error\":\"(unavailable|overloaded|no_space)\".*");
                return new Answer(refused ? Result.REFUSED : Result.UNKNOWN);
            }
            default -> {
                journal.trouble("%s answered a write with %d %s".formatted(member, reply.status(), reply.text()));
                return new Answer(Result.UNKNOWN);
            }
        }
    }

    private static Function<Http, Http.Reply> request(
            Map<String, Long> conditions, Map<String, String> puts, Set<String> deletes) {
        if (puts.isEmpty())
            return http -> http.send("DELETE", "/v1/kv/" + deletes.iterator().next(), new byte[0]);
        if (puts.size() == 1 && deletes.isEmpty()) {
            Map.Entry<String, String> put = puts.entrySet().iterator().next();
            return http -> conditional(http, conditions.getOrDefault(put.getKey(), -1L))
                    .send("PUT", "/v1/kv/" + put.getKey(), put.getValue().getBytes(UTF_8));
        }
        ObjectNode body = JsonNodeFactory.instance.objectNode();
        ArrayNode ifs = body.putArray("if");
        conditions.forEach((key, version) -> ifs.addObject().put("key", key).put("version", version));
        ArrayNode ops = body.putArray("ops");
        puts.forEach(
                (key, value) -> ops.addObject().put("op", "put").put("key", key).put("value", value));
        deletes.forEach(key -> ops.addObject().put("op", "delete").put("key", key));
        return http -> http.post("/v1/txn", body.toString());
    }

    /** Any version will do if this one is negative. */
    private static Http conditional(Http http, long version) {
        if (version < 0) return http;
        return version == 0 ? http.with("If-None-Match", "*") : http.with("If-Match", "\"" + version + "\"");
    }

    private Map<String, String> values(List<String> keys) {
        var values = new HashMap<String, String>();
        keys.forEach(key -> values.put(key, Keys.value(nextTag(), random)));
        return values;
    }

    private String nextTag() {
        return name + "-" + ++tags;
    }
}
