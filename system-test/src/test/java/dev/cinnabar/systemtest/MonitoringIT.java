package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds what is in {@code monitoring/} against promtool, the manual, and what real processes export and log. */
@Sandboxed
class MonitoringIT {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Path MONITORING = Sandbox.checkout().resolve("monitoring");
    private static final String SELECTOR = "\\b((?:cinnabar|jvm|process)_\\w+)(\\{[^}]*})?";
    /** Prometheus adds these. */
    private static final List<String> TARGET_LABELS = List.of("job", "site", "instance");

    private static Sandbox sandbox;
    private static EveryRole roles;
    /** A delayed replica, whose upstream is never there. */
    private static NodeProcess stranded;

    @BeforeAll
    static void start(Sandbox shared) {
        sandbox = shared;
        NodeProcess absent = sandbox.node(Role.ROOT, "absent");
        stranded = sandbox.node(Role.REPLICA, "stranded")
                .following(absent)
                .flag("--delay", "1h")
                .variable("CINNABAR_LOG_FORMAT", "json")
                .variable("CINNABAR_MEMCACHE", "misspelt")
                .start();
        roles = EveryRole.start(sandbox, absent.http().url(), "--log-level=info");
        stranded.awaitListening();
        long index = roles.get("root").put("key", "value");
        roles.get("proxy").get("/v1/kv/key?timeout=60s&min_index=" + index);
    }

    @Test
    void everyProcessFollowsPrometheusConventions() {
        for (Http process : processes()) {
            Outcome lint = promtool("check", "metrics")
                    .input(process.get("/metrics").body())
                    .run();
            assertThat(lint.out() + lint.err()).isBlank();
            assertThat(lint.status()).isZero();
        }
    }

    @Test
    void theGaugesForAlertsTellTroubleFromHealth() {
        assertThat(roles.get("proxy").get("/metrics").text())
                .contains("\ncinnabar_ready 1.0", "\ncinnabar_problem 0.0", "\ncinnabar_diverged_upstreams 0.0")
                .contains("\ncinnabar_node_info{name=\"proxy-1\",role=\"proxy\",version=\"");
        assertThat(stranded.http().get("/metrics").text())
                .contains("\ncinnabar_ready 0.0", "\ncinnabar_problem 1.0", "\ncinnabar_lag_seconds NaN");
        assertThat(stranded.metric("process_cpu_seconds_total")).isBetween(0.01, 1000.0);
        Wait.until(
                "the bridge misses its root",
                () -> !matches(roles.get("bridge").get("/metrics").text(), "(?m)^cinnabar_bridge_retries_total [1-9]")
                        .isEmpty());
    }

    @Test
    void theRulesPassTheirCases() {
        for (Launch check : List.of(
                promtool("check", "config", MONITORING.resolve("prometheus.yml").toString()),
                promtool("test", "rules", MONITORING.resolve("alerts-test.yml").toString()))) {
            Outcome outcome = check.run();
            assertThat(outcome.status()).as(outcome.out() + outcome.err()).isZero();
        }
    }

    @Test
    void everyAlertHasACaseARunbookAndARowInTheManual() throws IOException {
        String rules = read("monitoring/alerts.yml");
        List<MatchResult> alerts = matches(rules, "- alert: (\\w+)");
        for (MatchResult alert : alerts) {
            assertThat(read("monitoring/alerts-test.yml")).contains("alertname=\"" + alert.group(1) + "\"");
            assertThat(read("docs/monitoring.md")).contains("`" + alert.group(1) + "`");
        }
        List<MatchResult> runbooks = matches(rules, "runbook: (\\S+)#(\\S+)");
        assertThat(runbooks).isNotEmpty().hasSameSizeAs(alerts);
        for (MatchResult runbook : runbooks) {
            assertThat(matches(read(runbook.group(1)), "(?m)^#+ (.*)"))
                    .map(heading -> heading.group(1).toLowerCase(Locale.ROOT).replace(' ', '-'))
                    .contains(runbook.group(2));
        }
    }

    @Test
    void theDashboardsQueriesParse() throws IOException {
        ObjectNode file = JSON.createObjectNode();
        var rules = file.putArray("groups").addObject().put("name", "panels").putArray("rules");
        List<String> queries = dashboard().findValuesAsText("expr");
        for (String query : queries) {
            rules.addObject()
                    .put("record", "query" + rules.size())
                    .put("expr", query.replace("$__rate_interval", "1m"));
        }
        Files.writeString(sandbox.path("panels.yml"), file.toString());
        Outcome outcome = promtool("check", "rules", "panels.yml").run();
        assertThat(outcome.out()).as(outcome.err()).contains("SUCCESS: " + queries.size() + " rules");
    }

    @Test
    void everyQueryNamesSeriesThatExist() throws IOException {
        List<String> series = processes().stream()
                .flatMap(process -> process.get("/metrics").text().lines())
                .toList();
        var queries = new ArrayList<>(dashboard().findValuesAsText("expr"));
        queries.addAll(dashboard().findValuesAsText("query"));
        queries.add(read("monitoring/alerts.yml"));
        List<MatchResult> selectors = matches(String.join("\n", queries), SELECTOR);
        assertThat(selectors).hasSizeGreaterThan(50);
        for (MatchResult selector : selectors) {
            List<String> named = series.stream()
                    .filter(line ->
                            line.startsWith(selector.group(1) + " ") || line.startsWith(selector.group(1) + "{"))
                    .toList();
            assertThat(named).as(selector.group()).isNotEmpty();
            for (MatchResult label : matches(selector.group(), "(\\w+)[=!~]+\"([^\"]*)\"")) {
                if (TARGET_LABELS.contains(label.group(1))) continue;
                for (String value : label.group(2).split("\\|", -1)) {
                    assertThat(named).anyMatch(line -> line.contains(label.group(1) + "=\"" + value + "\""));
                }
            }
        }
    }

    @Test
    void logsAreTextUnlessJsonIsAskedFor() throws IOException {
        assertThat(roles.dev().err()).containsPattern("(?m)^\\S+Z INFO \\w+: ");
        assertThat(events(stranded.process().err()))
                .anyMatch(event -> event.get("message").asText().contains("did you mean CINNABAR_MEMCACHED?"));

        Outcome failed = sandbox.cinnabar("root", "--log-format=json", "--data=d")
                .with("--http=" + stranded.http().address(), "--peer=127.0.0.1:0")
                .run();
        assertThat(failed.status()).isEqualTo(1);
        assertThat(events(failed.err())).last().satisfies(event -> {
            assertThat(event.get("level").asText()).isEqualTo("error");
            assertThat(event.get("message").asText()).contains("cannot listen");
        });
    }

    private static List<JsonNode> events(String log) throws IOException {
        var events = new ArrayList<JsonNode>();
        for (String line : log.lines().toList()) events.add(JSON.readTree(line));
        return events;
    }

    private static List<Http> processes() {
        return Stream.concat(roles.byRole().values().stream(), Stream.of(stranded.http()))
                .toList();
    }

    private static Launch promtool(String... arguments) {
        Expect.installed(sandbox, "promtool");
        return sandbox.command("promtool").with(arguments);
    }

    private static JsonNode dashboard() throws IOException {
        return JSON.readTree(read("monitoring/dashboard.json"));
    }

    private static List<MatchResult> matches(String text, String regex) {
        return Pattern.compile(regex).matcher(text).results().toList();
    }

    private static String read(String path) throws IOException {
        return Files.readString(Sandbox.checkout().resolve(path), UTF_8);
    }
}
