package dev.cinnabar.systemtest.simulation;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** How often each {@link Occurrence} has occurred, over any number of seeds. */
final class Census {
    private final Map<Occurrence, Long> counts = new EnumMap<>(Occurrence.class);

    void add(Occurrence what) {
        add(what, 1);
    }

    void add(Occurrence what, long times) {
        counts.merge(what, times, Long::sum);
    }

    long of(Occurrence what) {
        return counts.getOrDefault(what, 0L);
    }

    /** A line for each group. */
    List<String> lines() {
        return Arrays.stream(Occurrence.Group.values()).map(this::line).toList();
    }

    private String line(Occurrence.Group group) {
        return Arrays.stream(Occurrence.values())
                .filter(what -> what.group == group)
                .map(what -> of(what) + " " + what.label)
                .collect(Collectors.joining(", ", group.name().toLowerCase(Locale.ROOT) + ": ", ""));
    }
}
