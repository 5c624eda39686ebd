package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.admin.Usage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UsageTest {
    @Test
    void equalsACountOfEveryKeyWhileKeysAndPrefixesChange(@TempDir Path directory) {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var values = new TreeMap<String, String>();
        var owners = new TreeMap<String, List<String>>();
        try (var root = new TestMember(directory, null)) {
            root.start(List.of());
            for (int round = 0; round < 40; round++) {
                String name = "team-" + random.nextInt(3);
                owners.put(name, List.of(word(random, 1 + random.nextInt(2)), word(random, 1 + random.nextInt(3))));
                var prefixes = new Prefixes(owners.get(name).stream()
                        .map(text -> text.getBytes(UTF_8))
                        .toList());
                root.administration()
                        .producers()
                        .put(new Producer(name, prefixes, Quota.NONE), Producers.Precondition.NONE)
                        .join();
                // Not awaited, so that the new prefixes are counted beside the writes.
                var unused = root.administration().producers().usage();
                for (int i = 0; i < 10; i++) change(root, values, random);
                if (round % 10 == 5) {
                    root.stop();
                    root.start(List.of());
                }

                eventually().pollDelay(Duration.ZERO).untilAsserted(() -> {
                    Usage usage = root.administration().producers().usage().join();
                    check(usage.total(), values, key -> true);
                    owners.forEach((owner, own) -> check(
                            usage.producers().get(owner),
                            values,
                            key -> own.stream().anyMatch(key::startsWith)));
                    Predicate<String> unowned = key ->
                            owners.values().stream().flatMap(List::stream).noneMatch(key::startsWith);
                    check(usage.unowned(), values, unowned);
                    assertThat(usage.unownedExamples())
                            .isEqualTo(values.keySet().stream()
                                    .filter(unowned)
                                    .limit(10)
                                    .map(Key::of)
                                    .toList());
                });
            }
        }
    }

    private static void change(TestMember root, Map<String, String> values, Random random) {
        String key = word(random, 1 + random.nextInt(4));
        if (random.nextInt(3) == 0) values.remove(key);
        else values.put(key, "x".repeat(random.nextInt(300)));
        root.submit(write(values.containsKey(key) ? put(key, values.get(key)) : delete(key)))
                .join();
    }

    private static void check(Usage.Share share, Map<String, String> values, Predicate<String> owned) {
        List<String> keys = values.keySet().stream().filter(owned).toList();
        assertThat(share.tally()).isNotNull();
        assertThat(share.tally().keys()).isEqualTo(keys.size());
        assertThat(share.tally().keyBytes())
                .isEqualTo(keys.stream().mapToLong(String::length).sum());
        assertThat(share.tally().valueBytes())
                .isEqualTo(
                        keys.stream().map(values::get).mapToLong(String::length).sum());
        assertThat(share.tally().metadataBytes()).isBetween(8L * keys.size(), 24L * keys.size());
    }

    private static String word(Random random, int letters) {
        return random.ints(letters, 'a', 'd').mapToObj(Character::toString).collect(Collectors.joining());
    }
}
