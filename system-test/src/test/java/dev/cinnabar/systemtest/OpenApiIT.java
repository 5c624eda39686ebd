package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.OpenApi.Operation;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Holds /openapi.json against what every role says that it takes, and against what it really answers. */
@Sandboxed
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class OpenApiIT {
    /** These succeed only with a second member, or with the bytes of a bridge. */
    private static final Set<String> ONLY_REFUSED = Set.of("removeMember", "feedMirror");

    private static EveryRole roles;
    private static Http root;
    private static NodeProcess mirror;
    private static OpenApi api;

    private final Set<String> succeeded = new HashSet<>();

    @BeforeAll
    static void start(Sandbox sandbox) {
        mirror = sandbox.node(Role.ROOT, "mirror");
        String raft = FreePorts.next().toString();
        mirror.flag("--raft", raft).flag("--cluster", raft).start();
        roles = EveryRole.start(sandbox, mirror.http().url());
        root = roles.get("root");
        api = new OpenApi(root.get("/openapi.json").json());
    }

    @Test
    void everyRoleHasExactlyTheRoutesAndParametersDescribed() {
        roles.byRole().forEach((role, process) -> {
            List<Operation> described =
                    api.operations().stream().filter(one -> one.isOn(role)).toList();
            // To the router, the suffix is part of the name.
            assertThat(RouteRules.routesOf(process))
                    .as("the routes of a %s", role)
                    .containsExactlyInAnyOrderElementsOf(described.stream()
                            .map(one -> one.toString().replace("}/rotate", "}"))
                            .toList());
            for (Operation operation : described) {
                String target = operation.path().replaceFirst("\\{.*}", "x") + "?no_such_parameter=1";
                // The refusal of a HEAD has no words.
                Http.Reply refusal = ask(process, operation.method().replace("HEAD", "GET"), target, "", 400);
                assertThat(namesOffered(refusal))
                        .as("the parameters of %s", operation)
                        .containsExactlyInAnyOrderElementsOf(api.queryParameters(operation));
            }
        });
    }

    @Test
    void eachOperationIsForWhomTheGateLetsIn() {
        for (Operation operation : api.operations()) {
            RouteRules.Rule rule = RouteRules.of(operation.toString().replace("}/rotate", "}"));
            assertThat(rule.name())
                    .as("%s", operation)
                    .startsWithIgnoringCase(operation.json().get("x-access").asText());
        }
    }

    @Test
    void requestBodiesHaveExactlyTheFieldsDescribed() {
        String unknown = "{\"no_such_field\":1}";
        Map.of(
                        "Transaction", root.post("/v1/txn", unknown),
                        "Op", root.post("/v1/txn", "{\"ops\":[" + unknown + "]}"),
                        "Condition", root.post("/v1/txn", "{\"if\":[" + unknown + "]}"),
                        "PositionMove", root.post("/v1/txn", "{\"position\":" + unknown + "}"),
                        "Keys", root.post("/v1/get", unknown),
                        "ProducerSettings", root.send("PUT", "/v1/producers/x", unknown.getBytes(UTF_8)))
                .forEach((schema, refusal) -> assertThat(
                                api.schema(schema).get("properties").properties())
                        .map(Map.Entry::getKey)
                        .containsExactlyInAnyOrderElementsOf(namesOffered(refusal)));
    }

    /** Last, because the promotion ends the bridge. */
    @Test
    @Order(Integer.MAX_VALUE)
    void everyOperationAnswersAsDescribed() throws IOException {
        keys();
        watch();
        producersAndReports();
        administration();
        roles.byRole().forEach((role, process) -> {
            for (Operation operation : api.operations()) {
                boolean needsNothing = !operation.path().matches(".*(\\{|watch|diff|wait|questions).*");
                if (operation.isOn(role) && operation.method().matches("GET|HEAD") && needsNothing)
                    ask(
                            process,
                            operation.method(),
                            operation.path(),
                            "",
                            operation.path().equals("/") ? 302 : 200);
            }
        });
        mirrorAndMembers();
        assertThat(api.operations())
                .map(Operation::id)
                .filteredOn(id -> !succeeded.contains(id))
                .containsExactlyInAnyOrderElementsOf(ONLY_REFUSED);
    }

    private void keys() {
        ask(root, "PUT", "/v1/kv/a?ttl=1h&flags=7", "first", 200);
        ask(root.with("If-None-Match", "*"), "PUT", "/v1/kv/a", "", 412);
        ask(roles.get("proxy"), "PUT", "/v1/kv/a", "", 405);
        ask(root, "GET", "/v1/kv/a", "", 200);
        ask(root, "HEAD", "/v1/kv/a", "", 200);
        ask(root.with("Range", "bytes=0-1"), "GET", "/v1/kv/a", "", 206);
        ask(root.with("Range", "bytes=9-"), "GET", "/v1/kv/a", "", 416);
        ask(root.with("If-None-Match", "\"1\""), "GET", "/v1/kv/a", "", 304);
        ask(root, "GET", "/v1/kv/absent", "", 404);
        ask(root, "GET", "/v1/kv/a?database=" + "0".repeat(32), "", 410);
        ask(root, "GET", "/v1/kv/a?min_index=999&timeout=1ms", "", 503);
        ask(root, "POST", "/v1/txn", """
                {"if":[{"key":"a","version":1}],"position":{"name":"p","from":"","to":"7"},
                 "ops":[{"op":"put","key_base64":"/w==","value_base64":"/g==","ttl":"1h"}]}""", 200);
        ask(root, "POST", "/v1/get", "{\"keys\":[\"a\",{\"key_base64\":\"/w==\"}]}", 200);
        ask(root, "GET", "/v1/list?values=true&limit=1", "", 200);
        ask(root, "DELETE", "/v1/kv/a", "", 200);
        ask(root, "GET", "/v1/history/a", "", 200);
        ask(root, "GET", "/v1/diff?from=1&values=true", "", 200);
        ask(root, "POST", "/v1/revert?to=1", "", 200);
        ask(root, "GET", "/v1/wait?index=4&timeout=60s", "", 200);
        ask(roles.get("proxy"), "GET", "/v1/kv/a", "", 200);
        ask(root, "GET", "/v1/positions/p", "", 200);
        ask(root, "GET", "/v1/positions", "", 200);
        ask(root, "DELETE", "/v1/positions/p", "", 200);
    }

    private void watch() throws IOException {
        Operation watch = api.find("GET", "/v1/watch");
        URLConnection stream =
                URI.create(root.url() + "/v1/watch?after=0").toURL().openConnection(Proxy.NO_PROXY);
        stream.setReadTimeout((int) Sandbox.PATIENCE.toMillis());
        try (var lines = new BufferedReader(new InputStreamReader(stream.getInputStream(), UTF_8))) {
            for (int n = 0; n < 4; n++)
                api.checkContent(watch, watch.json().at("/responses/200"), stream.getContentType(), lines.readLine());
        }
        succeeded.add(watch.id());
    }

    private void producersAndReports() {
        ask(root, "PUT", "/v1/producers/gone", "{\"prefixes\":[],\"prefixes_base64\":[\"/w==\"]}", 200);
        String token = ask(root, "POST", "/v1/producers/gone/rotate", "", 200)
                .json()
                .get("token")
                .asText();
        ask(root.withToken(token), "PUT", "/v1/kv/a", "", 403);
        ask(root, "DELETE", "/v1/producers/gone", "", 200);
        ask(root.withToken(token), "PUT", "/v1/kv/a", "", 401);
        ask(root, "PUT", "/v1/producers/dns", "{\"prefixes\":[\"a\"],\"writes_per_second\":100}", 200);
        ask(root, "GET", "/v1/producers/dns", "", 200);
        Wait.until("the collector calls", () -> root.get("/v1/reports/hot").status() == 200);
        Wait.until("it is ready", () -> roles.get("analytics").get("/readyz").status() == 200);
        // The collector is the root's only caller, so these go to the mirror.
        ask(mirror.awaitReady().http(), "GET", "/v1/reports/hot", "", 503);
        ask(mirror.http(), "GET", "/v1/reports/questions", "", 200);
        ask(mirror.http(), "PUT", "/v1/reports/questions?number=1", "", 200);
        ask(mirror.http(), "POST", "/v1/counts/next", "", 200);
        ask(mirror.http(), "POST", "/v1/counts/ack?sender=1&number=1", "", 200);
    }

    private void administration() {
        ask(root, "POST", "/v1/rollout/hold?reason=why", "", 200);
        ask(root, "GET", "/v1/rollout", "", 200);
        ask(root, "POST", "/v1/rollout/resume", "", 200);
        ask(root, "POST", "/v1/rollout/release", "", 200);
        ask(root, "PUT", "/v1/features/cross-check", "", 200);
        ask(root, "POST", "/v1/verify?timeout=60s", "", 200);
        ask(root, "GET", "/ui/index.html", "", 200);
        ask(root, "HEAD", "/ui/index.html", "", 200);
        JsonNode lease = ask(root, "POST", "/v1/backup", "", 200).json().get("lease");
        ask(root, "GET", "/v1/backup/" + lease.asText(), "", 200);
        ask(root, "DELETE", "/v1/backup/" + lease.asText(), "", 200);
    }

    private void mirrorAndMembers() {
        Http other = mirror.http();
        ask(root, "POST", "/v1/promote", "", 409);
        ask(other, "POST", "/v1/mirror", "", 400);
        Wait.until("it follows", () -> mirror.status().path("mirror").asText().equals("following"));
        ask(other, "POST", "/v1/promote", "", 200);
        ask(other, "GET", "/v1/status", "", 200);
        ask(other, "GET", "/v1/members", "", 200);
        String member = mirror.flag("--raft");
        ask(other, "PUT", "/v1/members/" + member, "", 200);
        ask(other, "POST", "/v1/members/transfer-leader?to=" + member, "", 200);
        ask(other, "DELETE", "/v1/members/" + member, "", 409);
    }

    private Http.Reply ask(Http process, String method, String target, String body, int status) {
        Operation operation = api.find(method, target);
        if (body.startsWith("{"))
            api.checkContent(operation, operation.json().path("requestBody"), "application/json", body);
        Http.Reply reply = process.send(method, target, body.getBytes(UTF_8));
        assertThat(reply.status()).as("%s %s: %s", method, target, reply.text()).isEqualTo(status);
        api.check(operation, reply);
        if (status == 200 || status == 302) succeeded.add(operation.id());
        return reply;
    }

    /** What the refusal of an unknown name says to use instead. */
    private static List<String> namesOffered(Http.Reply refusal) {
        if (refusal.text().contains("takes none")) return List.of();
        return List.of(refusal.text()
                .strip()
                .replaceFirst(".*; use ([\\w, ]+).*", "$1")
                .split(", ", -1));
    }
}
