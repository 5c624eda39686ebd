package dev.cinnabar.systemtest.fuzz;

import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;

/** Lists the targets. The test sources provide it. */
public interface Catalog {
    List<Target> targets();

    static Catalog load() {
        return ServiceLoader.load(Catalog.class)
                .findFirst()
                .orElseThrow(() -> new IllegalStateException("the targets are not compiled; run this as bin/prove"));
    }

    default Optional<Target> named(String name) {
        return targets().stream().filter(target -> target.name().equals(name)).findFirst();
    }
}
