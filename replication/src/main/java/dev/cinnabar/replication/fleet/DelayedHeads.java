package dev.cinnabar.replication.fleet;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Ends a verification: a delayed node could not compare itself with the asker, so the asker compares it with its own past. */
final class DelayedHeads {
    private DelayedHeads() {}

    /** A node stays {@code DELAYED} if {@code past} no longer has its index. */
    static Findings compare(Findings found, LongFunction<@Nullable Head> past) {
        var counts = new EnumMap<Verdict, Long>(Verdict.class);
        counts.putAll(found.counts());
        var named = new ArrayList<Sighting>();
        for (Sighting node : found.named()) {
            Sighting.Vitals vitals = node.vitals();
            Head head = vitals == null || node.verdict() != Verdict.DELAYED
                    ? null
                    : vitals.ring().head();
            Head expected = head == null ? null : past.apply(head.index());
            if (head == null || expected == null) {
                named.add(node);
                continue;
            }
            Judgement judgement = Judgement.comparing(head, expected);
            counts.merge(Verdict.DELAYED, -1L, Long::sum);
            counts.merge(judgement.verdict(), 1L, Long::sum);
            if (judgement.verdict() != Verdict.FINE) named.add(node.judged(judgement.verdict(), judgement.remark()));
        }
        counts.values().removeIf(count -> count <= 0);
        return new Findings(found.index(), counts, named);
    }
}
