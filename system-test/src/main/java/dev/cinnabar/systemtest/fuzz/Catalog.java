package dev.cinnabar.systemtest.fuzz;

import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Lists the targets. The test sources provide it. */
public interface Catalog {
    /** Making a group loads its parsers, which is slow under Jazzer: a run makes only the one that it needs. */
    List<Supplier<List<Target>>> groups();

    default List<Target> targets() {
        return groups().stream().flatMap(group -> group.get().stream()).toList();
    }

    default int groupOf(Target target) {
        return IntStream.range(0, groups().size())
                .filter(group ->
                        groups().get(group).get().stream().map(Target::name).anyMatch(target.name()::equals))
                .findFirst()
                .orElseThrow();
    }

    static Catalog load() {
        return ServiceLoader.load(Catalog.class)
                .findFirst()
                .orElseThrow(() -> new IllegalStateException("the targets are not compiled; run this as bin/prove"));
    }

    default Optional<Target> named(String name) {
        return targets().stream().filter(target -> target.name().equals(name)).findFirst();
    }
}
