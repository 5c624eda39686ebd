package dev.cinnabar.gateway.watch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Step;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class PassageTest {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);

    @Test
    void aLineHasOnlyThePrefixAndTheLastNamesTheEnd() {
        List<Step> log = List.of(
                transaction(8, put("a/1", "x\ny"), put("b", "z"), new Op.Delete(Key.of("a/2"))),
                transaction(9, put("b", "w")));

        assertThat(text(Passage.render(topic("a/", Format.JSON_LINES), Position.after(7), log)))
                .isEqualTo("""
                        {"index":8,"events":[{"op":"put","key":"a/1","value":"x\\ny","version":8,"flags":0,"size":3},\
                        {"op":"delete","key":"a/2"}]}
                        {"index":9,"events":[]}
                        """);
        assertThat(text(Passage.render(topic("a/2", Format.SERVER_SENT_EVENTS), Position.after(7), log.subList(0, 1))))
                .isEqualTo("id: " + DATABASE
                        + ":8\ndata: {\"index\":8,\"events\":[{\"op\":\"delete\",\"key\":\"a/2\"}]}\n\n");
        Passage nothing = Passage.render(topic("c", Format.JSON_LINES), Position.after(7), log);
        assertThat(nothing.text()).isEmpty();
        assertThat(nothing.to()).isEqualTo(Position.after(9));
    }

    @Test
    void aStepIsOneLineWhosePutsKeepTheirOwnVersions() {
        var step = new Step(7, 12, List.of(new Step.Event(put("a", "x"), 9)));

        Passage passage = Passage.render(topic("", Format.JSON_LINES), Position.after(7), List.of(step));

        assertThat(text(passage)).isEqualTo("""
                {"index":12,"events":[{"op":"put","key":"a","value":"x","version":9,"flags":0,"size":1}]}
                """);
        assertThat(passage.to()).isEqualTo(Position.after(12));
    }

    @Test
    void boundedPassagesAddUpToEveryTransactionWhole() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var log = new ArrayList<Step>();
        var expected = new ArrayList<String>();
        for (int index = 1; index <= 200; index++) {
            var ops = new ArrayList<Op>();
            var events = new ArrayList<String>();
            for (int n = random.nextInt(12); n >= 0; n--) {
                String key = (random.nextBoolean() ? "in/" : "out/") + n;
                String value = "v".repeat(random.nextInt(12_000));
                ops.add(put(key, value));
                if (!key.startsWith("in/")) continue;
                events.add("{\"op\":\"put\",\"key\":\"%s\",\"value\":\"%s\",\"version\":%d,\"flags\":0,\"size\":%d}"
                        .formatted(key, value, index, value.length()));
            }
            log.add(transaction(index, ops.toArray(Op[]::new)));
            if (!events.isEmpty())
                expected.add("{\"index\":" + index + ",\"events\":[" + String.join(",", events) + "]}");
        }

        var whole = new StringBuilder();
        int cutLines = 0;
        for (Position at = Position.after(0); at.index() < log.size(); ) {
            int from = (int) at.index();
            var some = log.subList(from, Math.min(log.size(), from + 1 + random.nextInt(5)));
            Passage passage = Passage.render(topic("in/", Format.JSON_LINES), at, some);
            assertThat(passage.text().length).isLessThan(Passage.BYTES + 12_200);
            whole.append(text(passage));
            at = passage.to();
            if (at.isMidLine()) cutLines++;
        }

        assertThat(whole.toString().lines().filter(line -> !line.endsWith("[]}")))
                .isEqualTo(expected);
        assertThat(cutLines).isPositive();
    }

    @Test
    void anAudienceFindsEachConcernedMemberOnce() {
        var audience = new Audience<String>();
        for (String prefix : List.of("", "a", "a/", "a/1", "a/10", "b/", "gone")) {
            audience.add(new Prefix(prefix.getBytes(UTF_8)), prefix);
        }
        audience.remove(new Prefix("gone".getBytes(UTF_8)), "gone");

        var found = new ArrayList<String>();
        audience.concernedBy(List.of(transaction(1, put("a/1", ""), put("a/2", ""), put("gone", ""))), found::add);

        assertThat(found).containsExactlyInAnyOrder("", "a", "a/", "a/1");
    }

    private static Topic topic(String prefix, Format format) {
        return new Topic(DATABASE, new Prefix(prefix.getBytes(UTF_8)), format);
    }

    private static Op put(String key, String value) {
        return Op.Put.of(Key.of(key), value.getBytes(UTF_8), 0, Entry.NO_DEADLINE);
    }

    private static Step transaction(long index, Op... ops) {
        return Step.of(index, List.of(ops));
    }

    private static String text(Passage passage) {
        return new String(passage.text(), UTF_8);
    }
}
