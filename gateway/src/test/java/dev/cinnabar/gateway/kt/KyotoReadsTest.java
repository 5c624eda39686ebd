package dev.cinnabar.gateway.kt;

import static dev.cinnabar.gateway.kt.Tycoon.TSV;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KyotoReadsTest {
    private static final String NO_RECORD = "DB: 7: no record: no record";

    private final Tycoon tycoon = new Tycoon(Role.PROXY)
            .put("zone", "example")
            .put("blank", "")
            .put("lease", "short", 1_896_091_200_750L)
            .put("p q/r+s", "odd")
            .put("\1\u00fe\n", "\u00ff\0\3\u0080\u0081\4")
            .put("rule/1", "allow")
            .put("rule/12", "log")
            .put("rule/2", "deny");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /zone          | example
            /blank         | ''
            /0/zone        | example
            //zone         | example
            /zone?DB=3&%   | example
            /p+q%2Fr%2bs   | odd
            /0/rule/1      | allow
            /0//rule/1     | allow
            """)
    void restFindsAKey(String path, String value) {
        Answer answer = tycoon.rest("GET " + path, "");
        assertThat(answer.brief()).isEqualTo("200 " + value);
        assertThat(answer.headers())
                .containsEntry("Content-Type", "application/octet-stream")
                .containsEntry("Cinnabar-Index", "8")
                .doesNotContainKeys("X-Kt-Xt", "X-Kt-Error");
    }

    @Test
    void restServesAnyBytesAndTellsTheDeadline() {
        assertThat(tycoon.rest("GET /%01%fe%0A", "").body()).isEqualTo("\u00ff\0\3\u0080\u0081\4");
        for (String method : List.of("GET", "HEAD")) {
            Answer lease = tycoon.rest(method + " /lease", "");
            assertThat(lease.body()).isEqualTo(method.equals("GET") ? "short" : "");
            assertThat(lease.headers())
                    .containsEntry("Content-Length", "5")
                    .containsEntry("X-Kt-Xt", "Thu, 31 Jan 2030 12:00:00 GMT");
            Answer miss = tycoon.rest(method + " /none", "");
            assertThat(miss.brief()).isEqualTo("404 ");
            assertThat(miss.headers()).containsEntry("Content-Length", "0").containsEntry("X-Kt-Error", NO_RECORD);
        }
    }

    @Test
    void restRefusesWhatIsNoRead() {
        Answer slash = tycoon.rest("GET /rule/1", "");
        assertThat(slash.brief()).isEqualTo("400 no such database\n");
        assertThat(slash.headers().get("X-Kt-Error")).contains("%2F");
        assertThat(tycoon.rest("POST /zone", "").brief()).isEqualTo("501 ");
        assertThat(tycoon.rest("PUT /zone", "x").brief()).startsWith("405 this node is a proxy");
        assertThat(tycoon.rpc("set", "key\tzone\nvalue\tx\n").brief()).startsWith("405 ERROR\tthis node is a proxy");
        assertThat(tycoon.ask("GET /zone HTTP/1.0\r\n\r\n").headers()).containsEntry("Connection", "close");
    }

    @Test
    void getAndCheckDescribeAKey() {
        assertThat(tycoon.rpc("get", "key\tzone\n").brief()).isEqualTo("200 value\texample\n");
        assertThat(tycoon.rpc("get", "key\tblank\nDB\t0\n").brief()).isEqualTo("200 value\t\n");
        assertThat(tycoon.rpc("get", "key\tlease\n").brief()).isEqualTo("200 value\tshort\nxt\t1896091200\n");
        assertThat(tycoon.rpc("check", "key\tzone\n").brief()).isEqualTo("200 vsiz\t7\n");
        assertThat(tycoon.rpc("check", "key\tlease\n").brief()).isEqualTo("200 vsiz\t5\nxt\t1896091200\n");
        for (String procedure : List.of("get", "check")) {
            Answer miss = tycoon.rpc(procedure, "key\tnone\n");
            assertThat(miss.statusLine()).isEqualTo("HTTP/1.1 450 Logical Inconsistency");
            assertThat(miss.body()).isEqualTo("ERROR\t" + NO_RECORD + "\n");
        }
    }

    @Test
    void parametersComeFromTheQueryAndThenTheBody() {
        assertThat(tycoon.rest("GET /rpc/get?key=p+q%2Fr%2Bs", "").body()).isEqualTo("value\todd\n");
        assertThat(tycoon.rpc("get?key=blank", "key\tzone").body()).isEqualTo("value\texample\n");
        assertThat(tycoon.rpc("get", "application/x-www-form-urlencoded; charset=utf-8", "DB&&key=rule%2F2")
                        .body())
                .isEqualTo("value\tdeny\n");
        assertThat(tycoon.rpc("get_bulk", "atomic\t\r\n_zone\t0\r\n_zone\t\n_rule/1\n_none\t\n_blank\t0\n\0\0\0")
                        .body())
                .isEqualTo("_blank\t\n_zone\texample\nnum\t2\n");
        assertThat(tycoon.rpc("get_bulk", "_none\t").body()).isEqualTo("num\t0\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"B|a2V5\tAf4K\n", "U|%6bey\t%01%FE%0a\r\n", "Q|key\t=01=FE=0A\n"})
    void aRequestMayBeInAnyEncoding(String encodingAndBody) {
        Answer answer = tycoon.rpc("get", TSV + "; colenc=" + encodingAndBody.charAt(0), encodingAndBody.substring(2));
        assertThat(answer.headers()).containsEntry("Content-Type", TSV + "; colenc=B");
        assertThat(answer.body()).isEqualTo("dmFsdWU=\t/wADgIEE\n");
    }

    @Test
    void anAnswerIsPlainIfItCanBeAndOtherwiseInTheShorterEncoding() {
        assertAnswered("caf\u00c3\u00a9 au lait", "", "caf\u00c3\u00a9 au lait");
        assertAnswered("w".repeat(255), "", "w".repeat(255));
        assertAnswered("w".repeat(256), "; colenc=U", "w".repeat(256));
        assertAnswered("first line\nsecond~(+)", "; colenc=U", "first%20line%0asecond~%28%2b%29");
        assertAnswered("rubout\177", "; colenc=U", "rubout%7f");
    }

    @Test
    void linesAreInTheOrderOfTheirEncodedNames() {
        tycoon.put("k~", "").put("k\u00e9", "").put("ka", "\n");
        assertThat(tycoon.rpc("get_bulk", "_k~\t\n_k\u00e9\t\n_ka\t\n").body())
                .isEqualTo("_k%e9\t\n_ka\t%0a\n_k~\t\nnum\t3\n");
    }

    @Test
    void matchPrefixRanksKeysInByteOrder() {
        String all = "_rule/1\t0\n_rule/12\t1\n_rule/2\t2\nnum\t3\n";
        assertThat(tycoon.rpc("match_prefix", "prefix\trule/\n").body()).isEqualTo(all);
        assertThat(tycoon.rpc("match_prefix", "prefix\trule/\nmax\t9223372036854775808\n")
                        .body())
                .isEqualTo(all);
        assertThat(tycoon.rpc("match_prefix", "prefix\trule/\nmax\t2\n").body())
                .isEqualTo("_rule/1\t0\n_rule/12\t1\nnum\t2\n");
        assertThat(tycoon.rpc("match_prefix", "prefix\trule/\nmax\t0\n").body()).isEqualTo("num\t0\n");
        assertThat(tycoon.rpc("match_prefix", "prefix\tzz\n").body()).isEqualTo("num\t0\n");
        assertThat(tycoon.rpc("match_prefix", "prefix\t\nmax\t-1\n").body())
                .startsWith("_%01%fe%0a\t0\n_blank\t1\n")
                .endsWith("_zone\t7\nnum\t8\n");
    }

    @Test
    void pastTheLimitOfKeysAnAnswerIsAnErrorAndNeverShort() throws IOException {
        List<Op> puts = IntStream.range(0, Limits.READ_KEYS_MAX)
                .<Op>mapToObj(n -> Op.Put.of(Key.of("many/" + n), new byte[1], 0, 0))
                .toList();
        tycoon.node.write(new WriteRequest(List.of(), puts)).join();
        String keys = IntStream.range(0, puts.size())
                .mapToObj(n -> "_many/" + n + "\t\n")
                .collect(joining());
        try (var server = new Server(tycoon.gateway::serve)) {
            assertThat(call(server, "match_prefix", "prefix\tmany/")).endsWith("num\t10000\n");
            assertThat(call(server, "get_bulk", keys)).endsWith("num\t10000\n");
            tycoon.put("many/more", "");
            assertThat(call(server, "match_prefix", "prefix\tmany/\nmax\t10000"))
                    .endsWith("num\t10000\n");
            for (String max : List.of("-1", "10001")) {
                assertThat(call(server, "match_prefix", "prefix\tmany/\nmax\t" + max))
                        .startsWith("400 ERROR\tmore than 10000 keys");
            }
            assertThat(call(server, "get_bulk", keys + "_zone\t\n")).startsWith("400 ERROR\ta call takes at most");
        }
    }

    @Test
    void voidStatusAndReportTakeAnEmptyChunkedBody() {
        String chunked =
                "POST /rpc/%s HTTP/1.1\r\nTransfer-Encoding: chunked\r\nContent-Type: " + TSV + "\r\n\r\n0\r\n\r\n";
        Answer nothing = tycoon.ask(chunked.replace("%s", "void"));
        assertThat(nothing.brief()).isEqualTo("200 ");
        assertThat(nothing.headers()).containsEntry("Content-Type", TSV);
        assertThat(tycoon.ask(chunked.replace("%s", "status")).columns()).containsEntry("count", "8");
        assertThat(tycoon.ask(chunked.replace("%s", "report")).columns())
                .containsEntry("db_0", "count=8 size=0 path=" + MemoryNode.DATABASE)
                .containsEntry("db_total_count", "8")
                .containsEntry("cnt_get", "10")
                .containsEntry("cnt_get_misses", "4")
                .containsEntry("repl_delay", "0.012");
    }

    @Test
    void aFailureIsNeverAMissOrAnEmptyDatabase() {
        tycoon.node.gate = failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "no\r\nReplica: answers"));
        tycoon.node.notReady = "it is copying";
        Answer rest = tycoon.rest("GET /zone", "");
        assertThat(rest.status()).isEqualTo(503);
        assertThat(rest.headers()).containsKeys("Retry-After", "X-Kt-Error").doesNotContainKey("Replica");
        for (String procedure : List.of("get", "check", "get_bulk", "status", "report")) {
            assertThat(tycoon.rpc(procedure, "key\tzone\n_zone\t\n").brief()).startsWith("503 ERROR\t");
        }
        assertThat(tycoon.meters.get("cinnabar.client.malformed").counters()).allMatch(counter -> counter.count() == 0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            get          |             |                     | bad_key         | 400 ERROR>invalid parameters~
            get          |             | key>~               | bad_key         | 400 ERROR>a key of 0 bytes
            get_bulk     |             | _>~                 | bad_key         | 400 ERROR>a key of 0 bytes
            get          |             | DB>1~key>zone~      | bad_argument    | 400 ERROR>no such database~
            get          |             | WAIT>w~key>zone~    | bad_argument    | 400 ERROR>WAIT and SIGNAL
            match_prefix |             |                     | bad_argument    | 400 ERROR>invalid parameters~
            match_prefix |             | prefix>r~max>ten~   | bad_argument    | 400 ERROR>invalid parameters~
            get_bulk     | ; colenc=B  | _zone>~             | bad_argument    | 400 ERROR>a field is not base64
            get_bulk     | ; colenc=U  | _100%>~             | bad_argument    | 400 ERROR>"%" is not
            get_bulk     | ; colenc=Q  | _a=4>~              | bad_argument    | 400 ERROR>a field is not quoted
            get_bulk     | ; colenc=X  | _zone>~             | bad_argument    | 400 ERROR>colenc="X"
            get_bulk     | -or-so      | _zone>~             | bad_argument    | 400 ERROR>a body of Content-Type
            vacuum       |             |                     | unknown_command | 501 ERROR>not implemented: vacuum~
            """)
    void aMalformedCallIsRefusedAndCounted(String procedure, String type, String body, String cause, String answer) {
        assertThat(tycoon.rpc(procedure, type == null ? TSV : TSV + type, body == null ? "" : spelt(body))
                        .brief())
                .startsWith(spelt(answer));
        assertCountedOnce(cause);
    }

    @Test
    void theBinaryProtocolIsRefusedAtItsFirstByte() {
        assertThat(tycoon.ask("\u00ba").brief()).startsWith("400 this port speaks HTTP");
        assertCountedOnce("bad_framing");
    }

    @Test
    void aBodyPastItsLimitIsCountedAsTooLarge() {
        assertThat(tycoon.rpc("get", "key\t" + "k".repeat(20_000)).brief()).startsWith("413 ERROR\t");
        assertCountedOnce("too_large");
    }

    @Test
    void requestsMayBePipelinedAndCutAnywhere() {
        String requests = Tycoon.request("POST /rpc/get_bulk", "_zone\t\n", "Content-Type: " + TSV)
                + Tycoon.request("POST /rpc/nothing", "unread")
                + Tycoon.request("GET /rule%2F2", "");
        assertThat(Wire.sayInPieces(tycoon.gateway::serve, requests, Wire.seeded()))
                .containsSubsequence("200 OK", "_zone\texample", "501 Not", "200 OK")
                .endsWith("deny");
    }

    private void assertCountedOnce(String cause) {
        assertThat(tycoon.meters
                        .get("cinnabar.client.malformed")
                        .tag("protocol", "kt")
                        .counters())
                .allSatisfy(counter -> assertThat(counter.count())
                        .as(counter.getId().toString())
                        .isEqualTo(cause.equals(counter.getId().getTag("cause")) ? 1 : 0));
    }

    private void assertAnswered(String value, String encoding, String encoded) {
        Answer answer = tycoon.put("sample", value).rpc("get", "key\tsample\n");
        assertThat(answer.headers()).containsEntry("Content-Type", TSV + encoding);
        assertThat(answer.body()).isEqualTo("value\t" + encoded + "\n");
    }

    private static String call(Server server, String procedure, String body) throws IOException {
        return Answer.of(server.exchange(Tycoon.request("POST /rpc/" + procedure, body, "Content-Type: " + TSV)))
                .brief();
    }

    private static String spelt(String cell) {
        return cell.replace('>', '\t').replace('~', '\n');
    }
}
