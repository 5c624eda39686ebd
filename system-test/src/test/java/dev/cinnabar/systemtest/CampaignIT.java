package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.systemtest.campaign.Campaign;
import dev.cinnabar.systemtest.campaign.Fault;
import dev.cinnabar.systemtest.campaign.Summary;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.EnumSet;
import org.junit.jupiter.api.Test;

/** The first round of a campaign, which has one fault of each kind. It ends by their number, so speed does not matter. */
@Sandboxed
class CampaignIT {
    private static final int KINDS = Fault.values().length;

    @Test
    void nothingIsLostOrWrongUnderEveryKindOfFault(Sandbox sandbox) throws Exception {
        long seed = Long.getLong("cinnabar.seed", 1L);
        Summary summary = new Campaign(Duration.ofMinutes(8), KINDS, EnumSet.allOf(Fault.class), seed).run(sandbox);
        var text = new StringWriter().append("with -Dcinnabar.seed=" + seed + "\n");
        summary.print(new PrintWriter(text));
        System.out.println(text);

        assertThat(summary.isClean()).as(text::toString).isTrue();
        assertThat(summary.faultCount()).isEqualTo(KINDS);
        assertThat(summary.faults()).hasSize(KINDS - summary.impossible().size());
        assertThat(summary.verdict().checked())
                .containsKeys(
                        "write, changed",
                        "compare-and-set, changed",
                        "read, consistent",
                        "read, with min_index",
                        "read, http get",
                        "read, http multi get",
                        "read, http list",
                        "read, memcached get",
                        "read, memcached multi get");
        if (FakeClock.library(sandbox).isEmpty()) Expect.lacking("libfaketime is not installed");
    }
}
