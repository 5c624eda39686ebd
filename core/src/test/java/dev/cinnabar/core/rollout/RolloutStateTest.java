package dev.cinnabar.core.rollout;

import static dev.cinnabar.core.rollout.RolloutState.INITIAL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.rollout.RolloutState.Hold;
import dev.cinnabar.core.rollout.RolloutState.Span;
import java.util.List;
import org.junit.jupiter.api.Test;

class RolloutStateTest {
    @Test
    void aHoldLeavesASpanFromItsFirstOrderToTheResume() {
        RolloutState held = INITIAL.held(1000, 7, "errors");

        assertThat(held.held(2000, 8, "again"))
                .isEqualTo(new RolloutState(1, new Hold(1000, 7, "errors"), 0, List.of()));
        assertThat(held.resumed(9).resumed(10)).isEqualTo(new RolloutState(2, null, 0, List.of(new Span(1000, 9))));
    }

    @Test
    void aReleaseNeverGoesBackAndLeavesAHoldInForce() {
        RolloutState released = INITIAL.held(1000, 7, "").released(5);

        assertThat(released).isEqualTo(new RolloutState(2, new Hold(1000, 7, ""), 5, List.of()));
        assertThat(released.released(4)).isEqualTo(released);
    }

    @Test
    void everyHoldStaysCoveredWithinTheBound() {
        RolloutState state = INITIAL;
        for (int hold = 1; hold <= 100; hold++)
            state = state.held(1000L * hold, 10L * hold, "").resumed(10L * hold + 5);

        assertThat(state.spans()).hasSize(RolloutState.SPANS_MAX);
        assertThat(state.spans())
                .startsWith(new Span(1000, 855), new Span(86_000, 865))
                .endsWith(new Span(100_000, 1005));
    }

    @Test
    void anUpstreamThatIsBehindCannotTakeAHoldBack() {
        var held = new RolloutNews(INITIAL.held(1000, 7, ""), 1000);
        var renewed = new RolloutNews(held.state(), 1500);

        assertThat(RolloutNews.latest(held, new RolloutNews(INITIAL, 9000))).isEqualTo(held);
        assertThat(RolloutNews.latest(held, null)).isEqualTo(held);
        assertThat(RolloutNews.latest(held, renewed)).isEqualTo(renewed);
    }
}
