package dev.cinnabar.replication.fleet;

import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/** Merges the answers to one survey as they arrive, within a bound. */
final class Harvest {
    private final Map<Verdict, Long> counts = new EnumMap<>(Verdict.class);
    private final Map<Long, Sighting> flagged = new LinkedHashMap<>();
    private final Map<Long, Sighting> well = new LinkedHashMap<>();

    synchronized void add(Findings findings) {
        findings.counts().forEach((verdict, count) -> counts.merge(verdict, count, Long::sum));
        findings.named().forEach(this::add);
    }

    synchronized Findings result(long index) {
        counts.values().removeIf(count -> count <= 0);
        return new Findings(
                index,
                new EnumMap<>(counts),
                Stream.concat(flagged.values().stream(), well.values().stream()).toList());
    }

    /** A node answers one upstream, but may be silent to several. It counts once, and by its own answer if it gave one. */
    private void add(Sighting node) {
        Sighting known = flagged.getOrDefault(node.id(), well.get(node.id()));
        if (known != null && (known.verdict() == Verdict.SILENT || node.verdict() == Verdict.SILENT)) {
            counts.merge(Verdict.SILENT, -1L, Long::sum);
            if (node.verdict() == Verdict.SILENT) return;
            flagged.remove(node.id());
        }
        boolean isWell = !node.verdict().isTrouble();
        if (flagged.size() + well.size() >= Findings.NAMED_MAX) {
            if (isWell || well.isEmpty()) return;
            well.remove(well.keySet().iterator().next());
        }
        (isWell ? well : flagged).put(node.id(), node);
    }
}
