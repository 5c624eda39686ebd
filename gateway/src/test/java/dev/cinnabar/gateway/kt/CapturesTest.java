package dev.cinnabar.gateway.kt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Replays exchanges that were recorded with a real ktserver. They are not part of this repository: give
 * their file with {@code -Dcinnabar.kt.captures=FILE}. A line has {@code name}, {@code request_b64} and
 * {@code response_b64}.
 */
class CapturesTest {
    private static final String BESIDE_THE_CHECKOUT = "../../shared/protocols/kt-captures/http-exchanges.jsonl";
    private static final Set<String> OWN_HEADERS = Set.of("Date", "Server");

    /** Holds what the recorded server held. */
    private final Tycoon tycoon = new Tycoon(Role.PROXY)
            .put("hello", "world")
            .put("empty", "")
            .put("expires", "later", 4_102_444_800_000L)
            .put("a b/c+d", "odd key")
            .put("\0\u00ff\t\n", "\0\1\2\u00fd\u00fe\u00ff")
            .put("lines", "one\ttwo\nthree")
            .put("utf8", "\u00c3\u00a9")
            .put("long", "x".repeat(300))
            .put("user:1", "ann")
            .put("user:10", "cy")
            .put("user:2", "bob");

    @TestFactory
    List<DynamicTest> eachExchangeGetsTheRecordedAnswer() throws IOException {
        String given = System.getProperty("cinnabar.kt.captures");
        Path file = Path.of(given == null ? BESIDE_THE_CHECKOUT : given);
        assumeTrue(given != null || Files.exists(file), "there are no captures");
        var tests = new ArrayList<DynamicTest>();
        for (String line : Files.readAllLines(file)) {
            Map<String, String> exchange = fields(line);
            tests.add(dynamicTest(
                    exchange.get("name"),
                    () -> replay(decode(exchange.get("request_b64")), decode(exchange.get("response_b64")))));
        }
        assertThat(tests).isNotEmpty();
        return tests;
    }

    private void replay(String request, String response) {
        Answer recorded = Answer.of(response);
        Answer ours = tycoon.ask(request);
        assertThat(ours.statusLine()).isEqualTo(recorded.statusLine());
        OWN_HEADERS.forEach(recorded.headers()::remove);
        if (request.startsWith("POST /rpc/status ") || request.startsWith("POST /rpc/report ")) {
            recorded.headers().remove("Content-Length");
            assertThat(recordCounts(ours)).isNotEmpty().isEqualTo(recordCounts(recorded));
        } else {
            assertThat(ours.body()).isEqualTo(recorded.body());
        }
        assertThat(ours.headers()).containsAllEntriesOf(recorded.headers());
        assertThat(ours.headers().get("X-Kt-Xt")).isEqualTo(recorded.headers().get("X-Kt-Xt"));
    }

    private static List<String> recordCounts(Answer answer) {
        return answer.body()
                .lines()
                .filter(line -> line.matches("(count|db_total_count|db_0)\t.*"))
                .map(line -> line.replaceFirst(" size=\\d+ path=.+", ""))
                .toList();
    }

    private static Map<String, String> fields(String line) throws IOException {
        var fields = new HashMap<String, String>();
        try (JsonParser json = new JsonFactory().createParser(line)) {
            json.nextToken();
            for (String name; (name = json.nextFieldName()) != null; ) fields.put(name, json.nextTextValue());
        }
        return fields;
    }

    private static String decode(String base64) {
        return Wire.text(Base64.getDecoder().decode(base64));
    }
}
