package dev.cinnabar.analytics.report;

import static dev.cinnabar.core.counts.CountRow.Span.Kind.COUNTED;
import static dev.cinnabar.core.counts.CountRow.Span.Kind.LOST;
import static dev.cinnabar.core.counts.CountRow.Span.Kind.STOPPED;
import static dev.cinnabar.core.counts.CountRow.Span.Kind.UNCOUNTED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.counts.CountRow.Span;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Times are minutes. It is minute 1000, and the window is the last 500. */
class EvidenceTest {
    private static final long MINUTE = 60_000;
    private static final Catalog.Roster CONNECTED = new Catalog.Roster(Map.of(1L, "edge"), true);
    private static final Catalog.Roster NOBODY = new Catalog.Roster(Map.of(), true);

    @Test
    void aCleanRestartAndCountsOnTheirWayAreNoGap() {
        Evidence evidence = weigh(CONNECTED, span(COUNTED, 0, 600), span(STOPPED, 600, 700), span(COUNTED, 700, 998));
        assertThat(Warnings.about(evidence)).isEmpty();
        assertThat(evidence.countedUntilMillis()).isEqualTo(998 * MINUTE);
        assertThat(gaps(NOBODY, span(COUNTED, 0, 600), span(STOPPED, 600, 600))).isEmpty();
    }

    @Test
    void everyKindOfGapIsFoundAndCutToTheWindow() {
        assertThat(gaps(
                        CONNECTED,
                        span(COUNTED, 100, 400),
                        span(COUNTED, 520, 800),
                        span(LOST, 600, 610),
                        span(UNCOUNTED, 800, 830),
                        span(COUNTED, 830, 900)))
                .containsExactly("SILENT 900-1000", "UNCOUNTED 800-830", "MISSING 500-520", "LOST 600-610");
    }

    @Test
    void aNodeThatVanishedIsAGapAtOnceUnlessTheFleetIsUnknown() {
        assertThat(gaps(NOBODY, span(COUNTED, 0, 999))).containsExactly("SILENT 999-1000");
        assertThat(gaps(Catalog.Roster.UNKNOWN, span(COUNTED, 0, 999))).isEmpty();
    }

    @Test
    void aConnectedNodeThatSendsNothingIsAGap() {
        assertThat(gaps(new Catalog.Roster(Map.of(1L, "edge", 2L, "mute"), true), span(COUNTED, 0, 1000)))
                .containsExactly("SILENT 500-1000");
        assertThat(gaps(CONNECTED, span(COUNTED, 0, 600), span(STOPPED, 600, 600)))
                .containsExactly("SILENT 600-1000");
    }

    @Test
    void aMirrorHasAGapUntilItIsPromoted() {
        assertThat(gaps(CONNECTED, span(COUNTED, 0, 1000), span(Span.Kind.MIRROR, 0, 700)))
                .containsExactly("MIRROR 500-700");
        assertThat(Warnings.about(weigh(CONNECTED, span(COUNTED, 0, 1000), span(Span.Kind.MIRROR, 0, 400))))
                .isEmpty();
    }

    @Test
    void aSourcesGapOutlastsTheBridgeToItsMirror() {
        Span[] spans = {
            span(COUNTED, 0, 1000),
            new Span(0, "bridge", "", 100 * MINUTE, Span.Kind.MIRRORED, 100 * MINUTE, 200 * MINUTE),
            new Span(0, "bridge", "", 300 * MINUTE, Span.Kind.MIRRORED, 300 * MINUTE, 400 * MINUTE)
        };

        assertThat(gaps(CONNECTED, spans)).containsExactly("MIRRORED 500-1000");
        assertThat(Warnings.about(weigh(CONNECTED, spans)).get(0)).contains("only if the reports of both say so");
    }

    @Test
    void aYoungFleetHasAShortWindow() {
        Evidence evidence =
                weigh(CONNECTED, new Span(1, "edge", "ams", 910 * MINUTE, COUNTED, 910 * MINUTE, 1000 * MINUTE));
        assertThat(Warnings.about(evidence))
                .containsExactly("The window is shorter than asked: counts go back 90m, not 500m.");
    }

    private static Span span(Span.Kind kind, long from, long to) {
        return new Span(1, "edge", "ams", 0, kind, from * MINUTE, to * MINUTE);
    }

    private static Evidence weigh(Catalog.Roster roster, Span... spans) {
        return Evidence.weigh(List.of(spans), roster, Duration.ofMinutes(500), 1000 * MINUTE);
    }

    private static List<String> gaps(Catalog.Roster roster, Span... spans) {
        return weigh(roster, spans).gaps().stream()
                .map(gap -> gap.reason() + " " + gap.fromMillis() / MINUTE + "-" + gap.toMillis() / MINUTE)
                .toList();
    }
}
