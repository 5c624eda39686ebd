package dev.cinnabar.systemtest.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Key;
import dev.cinnabar.systemtest.simulation.world.World;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The keys of one simulation: so few that writes, reads and restores keep meeting on the same ones. */
final class Keys {
    /** The only key whose values are large enough to be chunked. */
    static final Key LARGE = Key.of("large");

    static final List<String> PREFIXES = List.of("a/", "b/");
    private static final char PADDING = '.';

    private final World world;
    private final List<Key> small;
    private final boolean hasLarge;

    Keys(World world) {
        this.world = world;
        // Long keys make even a copy of the directory take several pages.
        String padding = String.valueOf(PADDING).repeat(world.oneIn(3) ? 300 : 0);
        small = IntStream.range(0, (int) world.between(4, 48))
                .mapToObj(number -> Key.of(PREFIXES.get(number % PREFIXES.size()) + number + padding))
                .toList();
        hasLarge = world.oneIn(12);
    }

    static String name(Key key) {
        return new String(key.bytes(), UTF_8).replace(String.valueOf(PADDING), "");
    }

    List<Key> all() {
        return hasLarge ? Stream.concat(small.stream(), Stream.of(LARGE)).toList() : small;
    }

    /** The first few are hot. */
    Key any() {
        if (hasLarge && world.oneIn(60)) return LARGE;
        return world.anyOf(world.oneIn(3) ? small.subList(0, 3) : small);
    }

    /** The same key may be among them twice. */
    List<Key> some(int countMax) {
        return Stream.generate(this::any).limit(world.between(1, countMax)).toList();
    }
}
