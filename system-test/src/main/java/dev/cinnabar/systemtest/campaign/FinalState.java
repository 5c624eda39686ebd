package dev.cinnabar.systemtest.campaign;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import dev.cinnabar.systemtest.history.Change;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Logged;
import dev.cinnabar.systemtest.history.Read;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** Looks at the cluster once the faults and the clients have stopped. */
final class FinalState {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int KEYS_PER_READ = 100;

    private final Testbed testbed;
    private final Operator operator;
    private final HistoryFile history;
    private final Journal journal;

    FinalState(Testbed testbed, Operator operator, HistoryFile history, Journal journal) {
        this.testbed = testbed;
        this.operator = operator;
        this.history = history;
        this.journal = journal;
    }

    /** Every node must serve every key consistently, pass a deep check, and agree with all others. */
    void requireConvergence() {
        for (Host host : testbed.hosts) {
            try (var reader = new Reader(host, history, journal)) {
                for (int from = 0; from < Keys.ALL.size(); from += KEYS_PER_READ) {
                    List<String> keys = Keys.ALL.subList(from, Math.min(Keys.ALL.size(), from + KEYS_PER_READ));
                    Wait.until(
                            host + " serves every key",
                            () -> reader.read(Read.Form.HTTP_MULTI_GET, keys, true, 0)
                                    .isPresent());
                }
            }
            // One that finds old damage only now repairs itself.
            Wait.until(
                    host + " passes a deep check",
                    () -> operator.deepCheck(host)
                            .filter(answer -> answer.path("ok").asBoolean())
                            .isPresent());
        }
        Wait.until(
                "all nodes have one index, log hash and state digest",
                () -> testbed.hosts.stream().map(FinalState::head).distinct().count() == 1);
    }

    /** Adds the root's whole log to the history. */
    void recordLog() throws IOException {
        Host root = testbed.roots.get(0);
        var last = new AtomicLong();
        Wait.until(root + " is current", () -> {
            var reply = root.node.http().get("/v1/list?limit=1&consistent=true");
            if (reply.status() == 200) last.set(reply.json().required("index").asLong());
            return reply.status() == 200;
        });
        URLConnection watch =
                URI.create(root.node.http().url() + "/v1/watch?after=0").toURL().openConnection(Proxy.NO_PROXY);
        watch.setReadTimeout((int) Sandbox.PATIENCE.toMillis());
        try (var lines = new BufferedReader(new InputStreamReader(watch.getInputStream(), UTF_8))) {
            for (long index = 0; index < last.get(); ) {
                String line = lines.readLine();
                JsonNode transaction = JSON.readTree(line == null ? "{}" : line);
                if (!transaction.has("events"))
                    throw new IOException("the log of %s ends at %d with %s".formatted(root, index, line));
                index = transaction.required("index").asLong();
                if (!transaction.get("events").isEmpty()) history.add(new Logged(index, change(transaction)));
            }
        }
    }

    private static Change change(JsonNode transaction) {
        var puts = new HashMap<String, String>();
        var deletes = new HashSet<String>();
        for (JsonNode event : transaction.get("events")) {
            String key = event.required("key").asText();
            if (event.required("op").asText().equals("delete")) deletes.add(key);
            else puts.put(key, Keys.brief(event.path("value").asText()));
        }
        return new Change(puts, deletes);
    }

    private static List<JsonNode> head(Host host) {
        return Stream.of("database", "index", "log_hash", "state_digest")
                .map(host.node.status()::required)
                .toList();
    }
}
