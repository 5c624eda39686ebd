package dev.cinnabar.analytics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.cinnabar.analytics.report.Catalog;
import dev.cinnabar.analytics.report.Reporter;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Database;
import dev.cinnabar.analytics.store.Mark;
import dev.cinnabar.analytics.store.Scope;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.counts.CountRow;
import dev.cinnabar.core.counts.CountRow.AbsentReads;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.counts.CountRow.Watched;
import dev.cinnabar.core.report.Question;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What must hold on every database. */
abstract class ReportsContract {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);
    private static final long DAY = Duration.ofDays(1).toMillis();
    private static final long NODE = -7;
    private static final byte[] NONE = new byte[0];

    private long now = Instant.parse("2026-03-31T12:00:00Z").toEpochMilli();
    private final long since = now - 50 * DAY;
    private final InstantSource clock = () -> Instant.ofEpochMilli(now);
    private final TreeMap<Key, Catalog.Listed> keys = new TreeMap<>();
    private final List<Producer> producers = new ArrayList<>();
    private Unreliable database;
    private CountStore store;
    private long batches;

    abstract Database emptyDatabase() throws SQLException;

    @BeforeEach
    void open() throws SQLException {
        database = new Unreliable(emptyDatabase());
        store = new CountStore(database, clock);
    }

    @AfterEach
    void close() {
        store.close();
    }

    @Test
    void aBatchCountsOnceWhereverItsWritingBreaksOff() throws Exception {
        long expected = 0;
        for (String table : List.of("cinnabar_reads", "cinnabar_batches", "cinnabar_spans")) {
            for (Unreliable.Fault fault : Unreliable.Fault.values()) {
                CountBatch batch = batch(reads("ams", 0, "k", 5), counted(since, now));
                database.failNext(table, fault);
                assertThatThrownBy(() -> store.add(batch)).hasMessageContaining("the connection broke");
                now += 1000;
                if (fault == Unreliable.Fault.UNANSWERED) restart();
                store.add(batch);
                database.landLateRows();
                assertThat(store.add(batch)).isFalse();
                expected += 5;
                assertThat(total()).as("%s at %s", fault, table).isEqualTo(expected);
            }
        }
        now += DAY;
        store.tidy();
        assertThat(total()).isEqualTo(expected);
    }

    @Test
    void foldingKeepsEveryCountInFewerRowsEvenIfItBreaksOff() throws Exception {
        long expected = 0;
        for (Unreliable.Fault fault : Unreliable.Fault.values()) {
            CountBatch settled =
                    batch(reads("ams", 2, "k", 1), reads("ams", 0, "k", 10), counted(now, now + 3_600_000));
            store.add(settled);
            now += 3_600_000;
            store.add(batch(reads("ams", 0, "k", 100)));
            expected += 111;
            database.failNext("cinnabar_folds", fault);
            assertThatThrownBy(store::tidy).hasMessageContaining("the connection broke");
            assertThat(total()).isEqualTo(expected);
            store.tidy();
            database.landLateRows();
            assertThat(store.add(settled)).isFalse();
            assertThat(total()).isEqualTo(expected);
        }
        store.add(batch(reads("ams", 2, "k", 1000)));
        now += 3_600_000;
        store.tidy();
        awaitRows("cinnabar_reads", 2);
        awaitRows("cinnabar_spans", 1);
        assertThat(total()).isEqualTo(expected + 1000);
    }

    @Test
    void thirtyDaysAreKeptWhateverTheClockDoes() throws Exception {
        store.add(batch(reads("ams", 31, "k", 1), reads("ams", 30, "k", 10), counted(since, now), watched("w/", now)));
        now += 3_600_000;
        store.tidy();
        awaitRows("cinnabar_reads", 1);
        now -= 7_200_000;
        restart();
        store.add(batch(reads("ams", 30, "k", 100)));
        JsonNode hot = ask(Question.Kind.HOT, 40, "", "", "", "", 9);
        assertThat(hot.get("reads").asLong()).isEqualTo(110);
        assertThat(hot.get("warnings").get(0).asText())
                .isEqualTo("The window is shorter than asked: counts go back 30d, not 40d.");
        Prefixes watched = store.read(counts -> counts.watched(now));
        assertThat(watched.holds(Key.of("w/1"))).isTrue();
    }

    @Test
    void onlyAKeyThatIsOldUnreadAndUnwatchedIsUnused() throws Exception {
        producer("dns", "dns/", "dns/zones/");
        producer("zones", "dns/zones/");
        for (String key :
                List.of("dns/idle", "dns/read", "dns/read-long-ago", "dns/zones/a", "stray", "was/1", "watch/1"))
            put(Key.of(key), 10);
        put(Key.of("dns/young"), 11);
        store.add(new Mark(DATABASE, now - 7 * DAY - 1, 10));
        store.add(new Mark(DATABASE, now - 7 * DAY + 1, 11));
        store.add(new Mark(new DatabaseId(3, 4), now - 7 * DAY, 99));
        store.add(batch(
                reads("ams", 8, "dns/read-long-ago", 1),
                reads("sfo", 7, "dns/read", 1),
                reads("sfo", 0, "deleted", 1),
                watched("was/", now - 9 * DAY),
                watched("watch/", now - DAY),
                counted(since, now)));

        JsonNode all = ask(Question.Kind.UNUSED, 7, "", "", "", "", 100);
        assertThat(all.get("complete").asBoolean()).isTrue();
        assertThat(all.findValuesAsText("key"))
                .containsExactly("dns/idle", "dns/read-long-ago", "dns/zones/a", "stray", "was/1");
        assertThat(Stream.of("read", "watched", "young", "unjudged", "unused", "unowned"))
                .map(field -> all.get(field).get("keys").asInt())
                .containsExactly(1, 1, 1, 0, 5, 2);
        assertThat(all.get("producers"))
                .hasToString(
                        "[{\"name\":\"dns\",\"keys\":3,\"bytes\":336},{\"name\":\"zones\",\"keys\":1,\"bytes\":111}]");

        JsonNode page = ask(Question.Kind.UNUSED, 7, "dns/", "", "dns", "dns/idle", 1);
        assertThat(page.findValuesAsText("key")).containsExactly("dns/read-long-ago");
        assertThat(page.get("more").asBoolean()).isTrue();
        assertThat(page.at("/unused/keys").asInt()).isEqualTo(3);
        assertThatThrownBy(() -> ask(Question.Kind.UNUSED, 7, "", "", "dsn", "", 1))
                .hasMessageStartingWith("there is no producer \"dsn\"");

        JsonNode longer = ask(Question.Kind.UNUSED, 20, "", "", "", "", 100);
        assertThat(longer.get("items")).isEmpty();
        assertThat(longer.at("/unjudged/keys").asInt()).isEqualTo(3);
        assertThat(longer.at("/warnings/0").asText()).contains("of unknown age", "It can judge a window of 7d.");
    }

    @Test
    void withoutCountsNothingIsUnusedAndWithGapsThatIsSaidFirst() throws Exception {
        put(Key.of("k"), 1);
        store.add(new Mark(DATABASE, now - 8 * DAY, 1));
        JsonNode blind = ask(Question.Kind.UNUSED, 7, "", "", "", "", 100);
        assertThat(blind.get("items")).isEmpty();
        assertThat(blind.at("/warnings/0").asText()).startsWith("No counts have arrived");

        store.add(batch(counted(since, now - 3 * DAY), counted(now - DAY, now)));
        assertThat(ask(Question.Kind.UNUSED, 7, "", "", "", "", 100).toString())
                .startsWith("{\"complete\":false,\"warnings\":[\"The window has a gap,")
                .contains("For 2d from 2026-03-28T12:00:00Z, the node \\\"edge\\\" left no counts", "\"key\":\"k\"");
    }

    @Test
    void hotKeysAndWorkingSetsFollowTheirWindowSiteAndPrefix() throws Exception {
        store.add(batch(
                reads("ams", 5, "a/old", 1000),
                reads("ams", 1, "a/1", 5),
                reads("ams", 0, "a/1", 5),
                reads("ams", 0, "b", 7),
                reads("sfo", 0, "b", 8),
                new AbsentReads("ams", (int) (now / DAY), 42),
                counted(since, now)));
        JsonNode hot = ask(Question.Kind.HOT, 1, "", "", "", "", 9);
        assertThat(hot.get("items"))
                .hasToString(
                        "[{\"key\":\"b\",\"reads\":15,\"bytes\":101},{\"key\":\"a/1\",\"reads\":10,\"bytes\":103}]");
        assertThat(hot.get("absent_reads").asLong()).isEqualTo(42);
        assertThat(ask(Question.Kind.HOT, 1, "", "ams", "", "", 1).findValuesAsText("key"))
                .containsExactly("a/1");
        assertThat(ask(Question.Kind.HOT, 7, "a/", "", "", "", 9).get("reads").asLong())
                .isEqualTo(1010);
        assertThatThrownBy(() -> ask(Question.Kind.HOT, 1, "", "asm", "", "", 1))
                .hasMessageContaining("site \"asm\"");
        assertThat(ask(Question.Kind.WORKING_SET, 3, "", "", "", "", 0).get("sites"))
                .hasToString("[{\"site\":\"ams\",\"keys\":2,\"bytes\":204,\"reads\":17},"
                        + "{\"site\":\"sfo\",\"keys\":1,\"bytes\":101,\"reads\":8}]");
    }

    @Test
    void keysAndSitesAreNeverTakenForSql() throws Exception {
        String site = "o'ré\\ ?{x}\t--";
        var rows = new ArrayList<CountRow>();
        var unread = new ArrayList<Key>();
        for (int b = 0; b < 256; b++) {
            Key read = Key.of(new byte[] {(byte) b, '\'', (byte) b});
            unread.add(Key.of(new byte[] {(byte) b, '\'', (byte) b, 0}));
            put(read, 1);
            rows.add(new KeyReads(site, (int) (now / DAY), read, 1, 100));
        }
        var longest = new byte[Limits.KEY_BYTES_MAX];
        Arrays.fill(longest, (byte) 0xff);
        unread.add(Key.of(longest));
        unread.forEach(key -> put(key, 1));
        rows.add(new Span(NODE, site, site, since, Span.Kind.COUNTED, since, now));
        store.add(batch(rows.toArray(CountRow[]::new)));
        store.add(new Mark(DATABASE, now - 2 * DAY, 1));

        var named = new ArrayList<Key>();
        for (JsonNode item : ask(Question.Kind.UNUSED, 1, "", "", "", "", 1000).get("items"))
            named.add(
                    item.has("key")
                            ? Key.of(item.get("key").asText())
                            : Key.of(item.get("key_base64").binaryValue()));
        assertThat(named).isEqualTo(unread);
        assertThat(ask(Question.Kind.HOT, 1, "\\'", site, "", "", 9).findValuesAsText("key"))
                .containsExactly("\\'\\");
        assertThat(ask(Question.Kind.WORKING_SET, 1, "", "", "", "", 0)
                        .at("/sites/0/site")
                        .asText())
                .isEqualTo(site);
    }

    @Test
    void aLaterFormatIsRefused() throws Exception {
        store.open();
        try (Connection connection = database.connect()) {
            database.insert(connection, "cinnabar_format", List.of(List.of(LocalDate.of(2026, 1, 1), 2L)));
        }
        restart();
        assertThatThrownBy(store::open).hasMessageContaining("format 2").hasMessageEndingWith("upgrade the collector");
    }

    private void restart() {
        store.close();
        store = new CountStore(database, clock);
    }

    private long total() {
        return store.read(counts -> counts.reads(new Scope(since, NONE, "")));
    }

    /** ClickHouse deletes in the background. */
    private void awaitRows(String table, long expected) {
        await().atMost(Duration.ofSeconds(60)).pollDelay(Duration.ZERO).untilAsserted(() -> {
            try (Connection connection = database.connect();
                    Statement statement = connection.createStatement();
                    ResultSet result = statement.executeQuery("SELECT count(*) FROM " + table)) {
                assertThat(result.next()).isTrue();
                assertThat(result.getLong(1)).isEqualTo(expected);
            }
        });
    }

    private CountBatch batch(CountRow... rows) {
        return new CountBatch(Long.MIN_VALUE + 1, ++batches, since, now, List.of(rows));
    }

    private KeyReads reads(String site, int daysAgo, String key, long reads) {
        return new KeyReads(site, (int) (now / DAY) - daysAgo, Key.of(key), reads, 100);
    }

    private Span counted(long from, long to) {
        return new Span(NODE, "edge", "ams", since, Span.Kind.COUNTED, from, to);
    }

    private static Watched watched(String prefix, long until) {
        return new Watched("ams", prefix.getBytes(UTF_8), until);
    }

    private void put(Key key, long version) {
        keys.put(key, new Catalog.Listed(key, version, 100));
    }

    private void producer(String name, String... prefixes) {
        var held = new Prefixes(Stream.of(prefixes).map(Text::utf8).toList());
        producers.add(new Producer(name, held, new Quota(Quota.UNLIMITED, Quota.UNLIMITED)));
    }

    private JsonNode ask(
            Question.Kind kind, int days, String prefix, String site, String producer, String after, int limit)
            throws IOException {
        var question =
                new Question(kind, Duration.ofDays(days), Text.utf8(prefix), site, producer, Text.utf8(after), limit);
        return new ObjectMapper().readTree(new Reporter(store, clock).answer(question, new Root()));
    }

    private final class Root implements Catalog {
        @Override
        public Position position() {
            return new Position(DATABASE, 11);
        }

        @Override
        public List<Producer> producers() {
            return producers;
        }

        @Override
        public Roster roster() {
            return new Roster(Map.of(NODE, "edge"), true);
        }

        @Override
        public long list(DatabaseId id, byte[] prefix, Consumer<Listed> each) {
            keys.values().stream()
                    .filter(listed -> listed.key().startsWith(prefix))
                    .forEach(each);
            return 11;
        }
    }
}
