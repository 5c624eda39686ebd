package dev.cinnabar.core.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class PrefixesTest {
    @Test
    void agreesWithTryingEveryPrefix() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        for (int round = 0; round < 2000; round++) {
            var texts = new TreeSet<String>();
            for (int i = random.nextInt(8); i > 0; i--) texts.add(word(random, random.nextInt(4)));
            var prefixes = new Prefixes(
                    texts.stream().map(text -> text.getBytes(UTF_8)).toList());
            String key = word(random, 1 + random.nextInt(4));
            List<String> expected = texts.stream().filter(key::startsWith).toList();

            var holding = new ArrayList<String>();
            prefixes.forEachHolding(Key.of(key), prefix -> holding.add(new String(prefix, UTF_8)));
            assertThat(holding).as("%s in %s", key, texts).containsExactlyInAnyOrderElementsOf(expected);
            assertThat(prefixes.holds(Key.of(key))).isEqualTo(!expected.isEmpty());
            assertThat(prefixes.outermost())
                    .filteredOn(prefix -> key.startsWith(new String(prefix, UTF_8)))
                    .hasSize(Math.min(1, expected.size()));
        }
    }

    /** The last letter has bytes above 127, which sort first if they are taken as signed. */
    private static String word(Random random, int letters) {
        var word = new StringBuilder();
        for (int i = 0; i < letters; i++) word.append("abé".charAt(random.nextInt(3)));
        return word.toString();
    }
}
