package dev.cinnabar.gateway.http;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.api.Routes;
import dev.cinnabar.gateway.clients.Clients;
import dev.cinnabar.gateway.flow.Budget;
import dev.cinnabar.gateway.flow.ConnectionMeters;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GateTest {
    private static final Author DNS = new Author("dns", 7);
    private static final AccessPolicy GUARDED_ROOT = new AccessPolicy("admin"::equals, null, true, null);
    private static final String LATE_PUT = "PUT /v1/kv/a HTTP/1.1\r\nAuthorization: Bearer late\r\n";

    private final MemoryNode node = new MemoryNode(Role.ROOT).put("a", "old");
    /** Who holds the token "late", which this member has yet to hear of. */
    private final CompletableFuture<Optional<Author>> late = new CompletableFuture<>();

    private final Producers producers = (Producers) Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Producers.class},
            (self, identify, token) -> token[0].equals("late")
                    ? late
                    : completedFuture(Optional.of(DNS).filter(dns -> token[0].equals("dns"))));

    /** Each row has the verdicts for no token, a wrong one, a producer's, the admin's and the read token. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            open root     | READ    | false | anyone anyone anyone anyone anyone
            open root     | WRITE   | false | anyone anyone dns    anyone anyone
            open root     | ADMIN   | false | anyone anyone dns    anyone anyone
            loopback root | MONITOR | false | anyone 401    dns    admin  401
            loopback root | WRITE   | false | 401    401    dns    admin  401
            exposed root  | PROBE   | false | anyone anyone anyone anyone anyone
            exposed root  | READ    | false | 401    401    dns    admin  401
            exposed root  | READ    | true  | anyone 401    dns    admin  401
            exposed root  | WRITE   | true  | 401    401    dns    admin  401
            exposed root  | ADMIN   | true  | 401    401    403    admin  401
            token edge    | READ    | false | 401    401    401    401    anyone
            token edge    | MONITOR | true  | anyone 401    401    401    anyone
            exposed edge  | READ    | false | 401    401    401    401    401
            exposed edge  | READ    | true  | anyone anyone anyone anyone anyone
            """)
    void verdicts(String listener, Route.Access access, boolean certified, String expected) {
        Gate gate = switch (listener) {
            case "open root" -> new Gate(Gateways.OPEN_LOOPBACK, producers);
            case "loopback root" -> new Gate(new AccessPolicy("admin"::equals, null, false, Set.of()), producers);
            case "exposed root" -> new Gate(GUARDED_ROOT, producers);
            case "token edge" -> new Gate(new AccessPolicy(null, "read"::equals, true, null), null);
            default -> new Gate(new AccessPolicy(null, null, true, null), null);
        };
        assertThat(List.of("", "Bearer wrong", "Bearer dns", "bearer  admin", "Bearer read"))
                .map(credentials -> verdict(gate, access, headers("Authorization", credentials), certified))
                .containsExactly(expected.split(" +", -1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', emptyValue = "", textBlock = """
            127.0.0.1:7400         | ''                     | ''          | anyone
            [::1]:7400             | http://[::1]:7400      | same-origin | anyone
            LocalHost.:7400        | ''                     | none        | anyone
            kv.example             | https://kv.example     | same-origin | anyone
            ''                     | ''                     | ''          | anyone
            rebound.example:7400   | ''                     | ''          | 403
            127.0.0.1.example:7400 | ''                     | same-origin | 403
            localhost.example      | ''                     | ''          | 403
            127.0.0.1:7400         | https://other.example  | ''          | 403
            localhost:7400         | http://localhost:3000  | ''          | 403
            localhost:7400         | null                   | ''          | 403
            localhost:7400         | ''                     | cross-site  | 403
            localhost:7400         | ''                     | same-site   | 403
            """)
    void onlyTheNodesOwnPagesMayUseIt(String host, String origin, String site, String expected) {
        var gate = new Gate(new AccessPolicy(null, null, false, Set.of("kv.example")), producers);
        HttpHeaders headers = headers("Host", host, "Origin", origin, "Sec-Fetch-Site", site);
        for (Route.Access access : Route.Access.values()) {
            assertThat(verdict(gate, access, headers, false))
                    .isEqualTo(access == Route.Access.PROBE ? "anyone" : expected);
        }
    }

    @Test
    void aConnectionWaitsInOrderWhileItsTokenIsLookedUp() {
        EmbeddedChannel channel = connect();
        String get = "GET /v1/kv/a HTTP/1.1\r\nAuthorization: Bearer late\r\n\r\n";
        assertThat(Wire.say(channel, get + LATE_PUT + "Content-Length: 3\r\n\r\nnew" + get))
                .isEmpty();
        assertThat(channel.config().isAutoRead()).isFalse();
        late.complete(Optional.of(DNS));
        assertThat(Wire.say(channel, "")).containsSubsequence("\r\n\r\nold", "\"index\":2", "\r\n\r\nnew");
        channel.finishAndReleaseAll();
    }

    @Test
    void aBodyIsInvitedOnlyAfterTheVerdict() {
        EmbeddedChannel channel = connect();
        assertThat(Wire.say(channel, LATE_PUT + "Expect: 100-continue\r\nContent-Length: 3\r\n\r\n"))
                .isEmpty();
        late.complete(Optional.of(DNS));
        assertThat(Wire.say(channel, "")).startsWith("HTTP/1.1 100 ");
        assertThat(Wire.say(channel, "new")).contains("\"index\":2");
        channel.finishAndReleaseAll();
    }

    @Test
    void aLateRefusalDropsTheBodyAndTellsNothingOfTheDatabase() {
        EmbeddedChannel channel = connect();
        Wire.say(channel, LATE_PUT + "Content-Length: 3\r\n\r\nnewGET /v1/kv/a HTTP/1.1\r\n\r\n");
        late.complete(Optional.empty());
        assertThat(Wire.say(channel, ""))
                .containsSubsequence("401", "error_description=\"the token is not known", "401", "reads here need")
                .doesNotContain("late", "Cinnabar-");
        assertThat(node.head().index()).isEqualTo(1);
        channel.finishAndReleaseAll();
    }

    @Test
    void aMemberThatCannotTellSaysSoRatherThanRefuse() {
        EmbeddedChannel channel = connect();
        Wire.say(channel, LATE_PUT + "\r\n");
        late.completeExceptionally(new CinnabarException(ErrorCode.UNAVAILABLE, "there is no leader"));
        assertThat(Wire.say(channel, "")).startsWith("HTTP/1.1 503 ").contains("there is no leader");
        channel.finishAndReleaseAll();
    }

    @Test
    void aClientThatLeavesAtTheGateWritesAndHoldsNothing() {
        EmbeddedChannel channel = connect();
        Wire.say(channel, LATE_PUT + "Content-Length: 3\r\n\r\nnew");
        channel.close();
        late.complete(Optional.of(DNS));
        channel.runPendingTasks();
        assertThat(node.head().index()).isEqualTo(1);
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    @Test
    void anOpenRootStillRefusesARevokedToken() {
        var gate = new Gate(Gateways.OPEN_LOOPBACK, producers);
        assertThat(verdict(gate, Route.Access.WRITE, headers("Authorization", "Bearer cnb_old"), false))
                .isEqualTo("401");
    }

    private EmbeddedChannel connect() {
        var meters = new SimpleMeterRegistry();
        return Wire.open(channel -> channel.pipeline()
                .addLast(new HttpConnection(
                        channel,
                        new ConnectionMeters(meters, "http"),
                        new Routes(node, new SimpleMeterRegistry(), () -> "", new Clients()),
                        new Gate(GUARDED_ROOT, producers),
                        new RequestTimers(meters, "http"))));
    }

    private static HttpHeaders headers(String... namesAndValues) {
        var headers = new DefaultHttpHeaders();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            if (!namesAndValues[i + 1].isEmpty()) headers.add(namesAndValues[i], namesAndValues[i + 1]);
        }
        return headers;
    }

    private static String verdict(Gate gate, Route.Access access, HttpHeaders headers, boolean certified) {
        var route = new Route(HttpMethod.GET, "/", access, List.of(), 0, request -> null);
        return gate.admit(route, headers, () -> certified)
                .thenApply(author -> author.equals(Author.ANYONE) ? "anyone" : author.name())
                .exceptionally(refusal -> Response.failure(
                                CinnabarException.unwrap(refusal), (status, code, message) -> Response.empty(status))
                        .status()
                        .codeAsText()
                        .toString())
                .join();
    }
}
