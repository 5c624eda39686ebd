package dev.cinnabar.replica.health;

import static dev.cinnabar.core.rollout.RolloutState.INITIAL;
import static dev.cinnabar.replica.health.Health.FAILING;
import static dev.cinnabar.replica.health.Health.PASSING;
import static dev.cinnabar.replica.health.Health.UNSURE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.core.rollout.RolloutState.Hold;
import dev.cinnabar.core.rollout.RolloutState.Span;
import org.junit.jupiter.api.Test;

class OwnHoldsTest {
    private OwnHolds holds = new OwnHolds(INITIAL);
    private RolloutState orders = INITIAL;

    @Test
    void aShortFailureOnlyPauses() {
        assertThat(at(1000, 5, UNSURE).isHeld()).isTrue();
        assertThat(at(1500, 6, PASSING)).isEqualTo(INITIAL);
    }

    @Test
    void aLongFailureEndsInAStepThatCoversTheRevert() {
        at(1000, 5, UNSURE);
        assertThat(at(3000, 5, FAILING).hold()).isEqualTo(new Hold(1000, 5, ""));

        assertThat(at(9000, 5, PASSING).isHeld())
                .as("the revert is not yet heard of")
                .isTrue();
        assertThat(at(9000, 5, PASSING).isHeld())
                .as("nor while there is no news")
                .isTrue();
        RolloutState resumed = at(10_000, 6, PASSING);

        assertThat(resumed.isHeld()).isFalse();
        assertThat(resumed.spans()).containsExactly(new Span(1000, 6));
    }

    @Test
    void aHoldOutlastsARestartAndEachRecoverySettlesAnew() {
        at(1000, 5, FAILING);
        holds = new OwnHolds(holds.state());

        at(2000, 5, PASSING);
        at(2500, 5, UNSURE);
        assertThat(at(3000, 6, PASSING).isHeld()).isTrue();
        assertThat(at(4000, 7, PASSING).spans()).containsExactly(new Span(1000, 7));
    }

    @Test
    void theRootsOrdersStayInForce() {
        orders = INITIAL.held(100, 1, "").resumed(2).released(3).held(2000, 5, "errors");

        assertThat(at(2500, 5, PASSING)).isEqualTo(orders);
        assertThat(at(3000, 5, FAILING)).isEqualTo(orders);
    }

    private RolloutState at(long millis, long rootIndex, Health health) {
        return holds.amend(new RolloutNews(orders, millis), rootIndex, health).state();
    }
}
