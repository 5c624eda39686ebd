package dev.cinnabar.systemtest;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Whom each route is for. The routes are those that a node says it has, so a new one fails until it is listed here. */
final class RouteRules {
    enum Rule {
        ANYONE,
        READER,
        WRITER,
        ADMIN,
        /** Elsewhere, a reader. */
        ADMIN_ON_A_ROOT
    }

    /** What {@link #check} expects of a request that got past the gate. */
    static final int LET_IN = 400;

    private static final Map<String, Rule> RULES = Map.ofEntries(
            entry("GET /healthz", Rule.ANYONE),
            entry("GET /readyz", Rule.ANYONE),
            entry("GET /", Rule.ANYONE),
            entry("GET /ui", Rule.ANYONE),
            entry("GET /ui/{file}", Rule.ANYONE),
            entry("GET /openapi.json", Rule.ANYONE),
            entry("GET /metrics", Rule.READER),
            entry("GET /v1/status", Rule.READER),
            entry("GET /v1/clients", Rule.READER),
            entry("GET /v1/kv/{key}", Rule.READER),
            entry("POST /v1/get", Rule.READER),
            entry("GET /v1/list", Rule.READER),
            entry("GET /v1/watch", Rule.READER),
            entry("GET /v1/history/{key}", Rule.READER),
            entry("GET /v1/diff", Rule.READER),
            entry("GET /v1/usage", Rule.READER),
            entry("GET /v1/reports/unused", Rule.READER),
            entry("GET /v1/reports/hot", Rule.READER),
            entry("GET /v1/reports/working-set", Rule.READER),
            entry("GET /v1/reports/questions", Rule.ADMIN),
            entry("PUT /v1/reports/questions", Rule.ADMIN),
            entry("GET /v1/members", Rule.READER),
            entry("GET /v1/features", Rule.READER),
            entry("GET /v1/fleet", Rule.READER),
            entry("GET /v1/wait", Rule.READER),
            entry("GET /v1/verify", Rule.READER),
            entry("POST /v1/verify", Rule.ADMIN_ON_A_ROOT),
            entry("GET /v1/rollout", Rule.READER),
            entry("POST /v1/rollout/hold", Rule.ADMIN),
            entry("POST /v1/rollout/resume", Rule.ADMIN),
            entry("POST /v1/rollout/release", Rule.ADMIN),
            entry("PUT /v1/features/{name}", Rule.ADMIN),
            entry("PUT /v1/kv/{key}", Rule.WRITER),
            entry("DELETE /v1/kv/{key}", Rule.WRITER),
            entry("POST /v1/txn", Rule.WRITER),
            entry("POST /v1/revert", Rule.WRITER),
            entry("GET /v1/positions", Rule.READER),
            entry("GET /v1/positions/{name}", Rule.READER),
            entry("DELETE /v1/positions/{name}", Rule.ADMIN),
            entry("GET /v1/producers", Rule.ADMIN),
            entry("GET /v1/producers/{name}", Rule.ADMIN),
            entry("PUT /v1/producers/{name}", Rule.ADMIN),
            entry("POST /v1/producers/{name}", Rule.ADMIN),
            entry("DELETE /v1/producers/{name}", Rule.ADMIN),
            entry("PUT /v1/members/{address}", Rule.ADMIN),
            entry("DELETE /v1/members/{address}", Rule.ADMIN),
            entry("POST /v1/members/transfer-leader", Rule.ADMIN),
            entry("POST /v1/counts/next", Rule.ADMIN),
            entry("POST /v1/counts/ack", Rule.ADMIN),
            entry("POST /v1/mirror", Rule.ADMIN),
            entry("POST /v1/promote", Rule.ADMIN),
            entry("POST /v1/backup", Rule.ADMIN),
            entry("GET /v1/backup/{lease}", Rule.ADMIN),
            entry("DELETE /v1/backup/{lease}", Rule.ADMIN));

    private RouteRules() {}

    /**
     * Tries every route of a node, and expects these statuses by rule. Each request has a query parameter that
     * no route takes, so one that is let in is a 400 and changes nothing.
     */
    static void check(String who, Http client, int reader, int writer, int admin) {
        List<String> routes = routesOf(client);
        assertThat(routes).contains("GET /v1/kv/{key}", "HEAD /healthz");
        for (String route : routes) {
            Rule rule = of(route);
            int expected = switch (rule) {
                case ANYONE -> LET_IN;
                case READER -> reader;
                case WRITER -> writer;
                case ADMIN -> admin;
                case ADMIN_ON_A_ROOT -> routes.contains("POST /v1/txn") ? admin : reader;
            };
            String[] parts = route.split(" ", 2);
            Http.Reply reply = client.send(parts[0], filledIn(parts[1]) + "?no_such_parameter=1", new byte[0]);
            assertThat(reply.status())
                    .as("%s by %s: %s", route, who, reply.text())
                    .isEqualTo(expected);
            if (expected == LET_IN && !parts[0].equals("HEAD"))
                assertThat(reply.text()).contains("no_such_parameter");
            if (expected == 401)
                assertThat(reply.headers().firstValue("WWW-Authenticate")).isPresent();
        }
    }

    static Rule of(String route) {
        Rule rule = RULES.get(route.replace("HEAD ", "GET "));
        assertThat(rule).as("the rule for %s in RouteRules", route).isNotNull();
        return rule;
    }

    /** As the process itself lists them in its refusals. */
    static List<String> routesOf(Http node) {
        var routes = new ArrayList<String>();
        String paths = node.get("/no-such-route").text().strip().replaceFirst(".* this \\w+ has ([^\"]*)\".*", "$1");
        for (String path : paths.split(", ", -1)) {
            Http.Reply refusal = node.send("OPTIONS", filledIn(path), new byte[0]);
            for (String method :
                    refusal.headers().firstValue("Allow").orElseThrow().split(", ", -1)) {
                routes.add(method + " " + path);
            }
        }
        return routes;
    }

    private static String filledIn(String path) {
        return path.replaceFirst("\\{.*}", "x");
    }
}
