package dev.cinnabar.client.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.client.Item;
import dev.cinnabar.client.Items;
import dev.cinnabar.client.Position;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SnapshotTest {
    private static final Index<String, Integer> BY_CHARACTER =
            Index.byEach(value -> value.chars().boxed().toList());
    private static final Decoding<String> DECODING = new Decoding<>(Codec.text(), Set.of(BY_CHARACTER));
    private static final Snapshot<String> EMPTY =
            new Snapshot<>(new Scope(new byte[0]), DECODING.indexes(), Contents.empty(), at(0));

    @Test
    void everySnapshotKeepsMatchingAPlainMap() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var model = new TreeMap<String, Item>();
        var taken = new LinkedHashMap<Snapshot<String>, TreeMap<String, Item>>();
        Snapshot<String> snapshot = EMPTY;
        for (int index = 1; index <= 300; index++) {
            for (int op = 0; op < 3; op++) {
                String key = Integer.toString(random.nextInt(40), 4);
                if (random.nextInt(3) == 0) model.remove(key);
                else model.put(key, item(key, "" + random.nextInt(1000), index));
            }
            snapshot = Tracker.towards(Items.of(at(index), List.copyOf(model.values())), snapshot, DECODING)
                    .snapshot();
            taken.put(snapshot, new TreeMap<>(model));
        }
        taken.forEach((kept, items) -> {
            assertHolds(kept.entries(), items.values().stream());
            assertHolds(kept.range("10", "21"), items.subMap("10", "21").values().stream());
            assertHolds(kept.withPrefix("1"), items.subMap("1", "2").values().stream());
            assertHolds(
                    kept.find(BY_CHARACTER, (int) '7'),
                    items.values().stream().filter(item -> item.text().contains("7")));
        });
    }

    @Test
    void keysAreOrderedAsUnsignedBytes() {
        byte[][] keys = {{1}, {1, -1}, {1, -1, -1}, {2}, {-1}, {-1, 0}};
        Snapshot<String> snapshot = state(
                1, Stream.of(keys).map(key -> Item.wrap(key, new byte[0], 1, 0)).toArray(Item[]::new));
        assertThat(snapshot.withPrefix(keys[1])).extracting(Entry::keyBytes).containsExactly(keys[1], keys[2]);
        assertThat(snapshot.withPrefix(keys[4])).extracting(Entry::keyBytes).containsExactly(keys[4], keys[5]);
    }

    @Test
    void afterARestoreTheSameVersionMayHoldAnotherValue() {
        var restored = Items.of(new Position("b".repeat(32), 2), List.of(item("a", "same", 1), item("b", "other", 2)));
        Update<String> update = Tracker.towards(
                restored, state(3, item("a", "same", 1), item("b", "lost", 2), item("c", "", 3)), DECODING);
        assertThat(update.changes()).extracting(Change::key).containsExactly("b", "c");
        assertThat(update.snapshot().get("b")).contains("other");
    }

    @Test
    void anAuditFindsWhatDiffersButNotWhatWasWrittenMeanwhile() {
        Snapshot<String> before = state(5, item("kept", "", 1), item("rewritten", "", 2), item("deleted", "", 3));
        Snapshot<String> after = state(9, item("kept", "", 1), item("new", "", 9), item("rewritten", "", 8));
        Function<Map<String, Long>, Optional<String>> audit = listed -> {
            var versions = new TreeMap<byte[], Long>(Arrays::compareUnsigned);
            listed.forEach((key, version) -> versions.put(key.getBytes(UTF_8), version));
            return Audit.mismatch(before, new Audit.Listing(7, versions), after).map(key -> new String(key, UTF_8));
        };
        assertThat(audit.apply(Map.of("kept", 1L, "rewritten", 6L, "deleted", 3L, "brief", 7L)))
                .isEmpty();
        assertThat(audit.apply(Map.of("rewritten", 6L))).contains("kept");
        assertThat(audit.apply(Map.of("kept", 6L))).contains("kept");
        assertThat(audit.apply(Map.of("kept", 1L, "missed", 4L))).contains("missed");
    }

    private static void assertHolds(Collection<Entry<String>> entries, Stream<Item> items) {
        assertThat(entries.stream()
                        .map(entry -> item(entry.key(), entry.value(), entry.version()))
                        .toList())
                .isEqualTo(items.toList());
    }

    private static Snapshot<String> state(long index, Item... items) {
        List<Item> sorted = Stream.of(items)
                .sorted(Comparator.comparing(Item::keyBytes, Arrays::compareUnsigned))
                .toList();
        return Tracker.towards(Items.of(at(index), sorted), EMPTY, DECODING).snapshot();
    }

    private static Item item(String key, String value, long version) {
        return Item.wrap(key.getBytes(UTF_8), value.getBytes(UTF_8), version, 0);
    }

    private static Position at(long index) {
        return new Position("a".repeat(32), index);
    }
}
