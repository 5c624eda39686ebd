package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.systemtest.power.PowerCuts;
import java.io.IOException;
import org.junit.jupiter.api.Test;

@Sandboxed
class PowerCutIT {
    @Test
    void anyTwoMembersHaveEveryAcknowledgedWriteAfterAPowerCut(Sandbox sandbox) throws IOException {
        if (!PowerCuts.isPossible(sandbox)) Expect.lacking("cc is not installed");
        var trial = new PowerCuts(sandbox);

        trial.run();

        assertThat(trial.cuts()).isEqualTo(4);
        assertThat(trial.acknowledged()).isGreaterThan(100);
    }
}
