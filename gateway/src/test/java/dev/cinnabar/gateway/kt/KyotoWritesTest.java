package dev.cinnabar.gateway.kt;

import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.Writes;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KyotoWritesTest {
    private static final String NO_RECORD = "DB: 7: no record: no record";
    private static final List<Key> ABC = Stream.of("a", "b", "c").map(Key::of).toList();

    private final Tycoon tycoon = new Tycoon(Role.ROOT).put("a", "1").put("b", "2");

    @Test
    void putAndDeleteSayWhatHappened() {
        assertThat(tycoon.rest("PUT /new+key", "\0\u00ff").brief()).isEqualTo("201 ");
        assertThat(value("new%20key")).isEqualTo("200 \0\u00ff");
        assertThat(tycoon.rest("DELETE /0/new+key", "").brief()).isEqualTo("204 ");
        Answer again = tycoon.rest("DELETE /new+key", "");
        assertThat(again.brief()).isEqualTo("404 ");
        assertThat(again.headers()).containsEntry("X-Kt-Error", NO_RECORD);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            set     | a | 201 | 200 new |
            add     | c | 201 | 200 new |
            Add     | a | 450 | 200 1   | DB: 6: record duplication: record duplication
            replace | a | 201 | 200 new |
            replace | c | 450 | '404 '  | DB: 7: no record: no record
            ad      | a | 400 | 200 1   | X-Kt-Mode is 'ad'; give set, add or replace
            """)
    void aModeIsACondition(String mode, String key, int status, String afterwards, String error) {
        Answer answer = tycoon.rest("PUT /" + key, "new", "X-Kt-Mode: " + mode);
        assertThat(answer.status()).isEqualTo(status);
        assertThat(answer.headers().get("X-Kt-Error")).isEqualTo(error);
        assertThat(value(key)).isEqualTo(afterwards);
    }

    @Test
    void proceduresWriteOneTransactionEachAndCountTruly() {
        assertThat(tycoon.rpc("set", "key\tc\nvalue\tx\ty\n").brief()).isEqualTo("200 ");
        assertThat(value("c")).isEqualTo("200 x\ty");
        assertThat(tycoon.rpc("set", "key\tc\n").brief()).isEqualTo("400 ERROR\tinvalid parameters\n");
        assertThat(tycoon.rpc("remove", "key\tc\n").brief()).isEqualTo("200 ");
        assertThat(tycoon.rpc("remove", "key\tc\n").brief()).isEqualTo("450 ERROR\t" + NO_RECORD + "\n");

        Answer set = tycoon.rpc("set_bulk", "_d\tfirst\n_e\t\n_d\tlast\natomic\t\n");
        assertThat(set.brief()).isEqualTo("200 num\t2\n");
        assertThat(set.headers()).containsEntry("Cinnabar-Index", "5");
        assertThat(value("d")).isEqualTo("200 last");
        Answer removed = tycoon.rpc("remove_bulk", "_a\t\n_a\t\n_c\t\n_e\t\n");
        assertThat(removed.brief()).isEqualTo("200 num\t2\n");
        assertThat(removed.headers()).containsEntry("Cinnabar-Index", "6");
        assertThat(tycoon.rpc("remove_bulk", "_a\t\n").brief()).isEqualTo("200 num\t0\n");
        assertThat(tycoon.rpc("match_prefix", "prefix\t").body()).isEqualTo("_b\t0\n_d\t1\nnum\t2\n");
    }

    @Test
    void aRemovalThatIsOvertakenCountsWhatItRemoved() {
        var attempts = new AtomicInteger();
        Writes overtaken = request -> {
            if (attempts.incrementAndGet() == 1) tycoon.put("c", "3");
            return tycoon.node.write(request);
        };
        assertThat(new CountedRemoval(tycoon.node, overtaken)
                        .remove(ABC, Author.ANYONE)
                        .join()
                        .keys())
                .isEqualTo(3);
        assertThat(tycoon.node.head().keys()).isZero();
    }

    @Test
    void aRemovalThatIsAlwaysOvertakenGivesUpAndRemovesNothing() {
        Writes overtaken = request -> {
            tycoon.rest(value("c").startsWith("200") ? "DELETE /c" : "PUT /c", "");
            return tycoon.node.write(request);
        };
        assertThatThrownBy(new CountedRemoval(tycoon.node, overtaken).remove(ABC, Author.ANYONE)::join)
                .hasMessageContaining("nothing was removed");
        assertThat(value("a")).isEqualTo("200 1");
    }

    @Test
    @SuppressWarnings("unchecked")
    void keysWhoseValuesFitNoReplyCanStillBeRemoved() {
        var oneAtATime = (Reads) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Reads.class},
                (self, read, keys) -> ((List<?>) keys[0]).size() > 1
                        ? failedFuture(new CinnabarException(ErrorCode.TOO_LARGE, "split it"))
                        : tycoon.node.read((List<Key>) keys[0]));
        assertThat(new CountedRemoval(oneAtATime, tycoon.node)
                        .remove(ABC, Author.ANYONE)
                        .join()
                        .keys())
                .isEqualTo(2);
    }

    @Test
    void aFailedWriteIsNeitherASuccessNorAnAbsentKey() {
        tycoon.node.writeFailure = new CinnabarException(ErrorCode.OUTCOME_UNKNOWN, "the leader was lost");
        assertThat(tycoon.rest("PUT /c", "3", "X-Kt-Mode: add").brief()).isEqualTo("503 the leader was lost\n");
        assertThat(tycoon.rest("DELETE /c", "").status()).isEqualTo(503);
        tycoon.node.writeFailure = CinnabarException.overQuota("slow down", Duration.ofSeconds(7));
        for (String procedure : List.of("set", "remove", "set_bulk", "remove_bulk")) {
            Answer refused = tycoon.rpc(procedure, "key\tc\nvalue\t3\n_c\t3\n_d\t4\n");
            assertThat(refused.brief()).isEqualTo("429 ERROR\tslow down\n");
            assertThat(refused.headers()).containsEntry("Retry-After", "7");
        }
    }

    @Test
    void aProgramMayWriteWithGetButNoWebPageMay() {
        String write = "GET /rpc/set?key=a&value=";
        assertThat(tycoon.rest(write + "program", "", "User-Agent: curl/8").status())
                .isEqualTo(200);
        for (String mark : List.of("User-Agent: Mozilla/5.0", "Origin: http://other.test", "Host: other.test")) {
            assertThat(tycoon.rest(write + "page", "", mark).brief()).startsWith("403 ERROR\t");
        }
        assertThat(value("a")).isEqualTo("200 program");
    }

    /** The deadlines are those of a write at 5000 ms. */
    @ParameterizedTest
    @CsvSource({"60, 65000", "0, 5001", "-1896091200, 1896091200999", "1099511627775,", "-9223372036854775808,"})
    void xtIsSecondsFromNowOrANegatedTime(long xt, Long deadlineMillis) {
        Expiry expiry = ExpiryTimes.ofParameter(OptionalLong.of(xt));
        assertThat(expiry == null ? null : expiry.deadlineMillis(5000)).isEqualTo(deadlineMillis);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1896091200                      | 1896091200999
            1896091200.25                   | 1896091200999
            Thu, 31 Jan 2030 12:00:00 GMT   | 1896091200999
            Thu, 31 Jan 2030 07:00:00 -0500 | 1896091200999
            2030-01-31T21:00:00+09:00       | 1896091200999
            0                               |
            -1                              |
            9223372036854775807             |
            """)
    void theExpiryHeaderIsATime(String header, Long deadlineMillis) {
        Expiry expiry = ExpiryTimes.ofHeader(header);
        assertThat(expiry == null ? null : expiry.deadlineMillis(5000)).isEqualTo(deadlineMillis);
    }

    @Test
    void anExpiryThatCannotBeReadWritesNothing() {
        assertThat(tycoon.rest("PUT /a", "new", "X-Kt-Xt: tomorrow").brief()).startsWith("400 X-Kt-Xt is");
        assertThat(tycoon.rpc("set", "key\ta\nvalue\tnew\nxt\t1h\n").status()).isEqualTo(400);
        assertThat(value("a")).isEqualTo("200 1");
    }

    private String value(String key) {
        return tycoon.rest("GET /" + key, "").brief();
    }
}
