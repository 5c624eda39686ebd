package dev.cinnabar.replication.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HarvestTest {
    private final Harvest harvest = new Harvest();

    @Test
    void aNodeCountsOnceAndByItsOwnAnswer() {
        add(1, Verdict.SILENT);
        add(1, Verdict.SILENT);
        add(2, Verdict.SILENT);
        add(2, Verdict.BEHIND);
        add(3, Verdict.FINE);
        add(3, Verdict.SILENT);

        assertThat(harvest.result(0).counts())
                .isEqualTo(Map.of(Verdict.SILENT, 1L, Verdict.BEHIND, 1L, Verdict.FINE, 1L));
        assertThat(harvest.result(0).named()).hasSize(3);
    }

    @Test
    void pastItsBoundItCountsAllAndNamesThoseInTrouble() {
        for (int id = 1; id <= 2 * Findings.NAMED_MAX; id++) add(id, Verdict.FINE);
        add(0, Verdict.DAMAGED);

        Findings found = harvest.result(0);
        assertThat(found.total()).isEqualTo(2L * Findings.NAMED_MAX + 1);
        assertThat(found.named())
                .hasSize(Findings.NAMED_MAX)
                .first()
                .extracting(Sighting::verdict)
                .isEqualTo(Verdict.DAMAGED);
    }

    private void add(long id, Verdict verdict) {
        harvest.add(Findings.of(new Sighting(id, Role.PROXY, "n", "", verdict, "", null), true));
    }
}
