package dev.cinnabar.bench.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;

class ReportTest {
    private static final Measurement RATE = Measurement.of(
                    "gets <&>", Unit.KEYS_PER_SECOND, Series.of("ours", 1_234_567, 3_000_000, 900_000))
            .beside(Series.of("theirs", 1_000_000, 1_000_000, 300_000))
            .aimingAt(Goal.ratio(2));
    private static final Measurement LATENCY = Measurement.of("p99", Unit.MICROSECONDS, Series.of("ours", 90))
            .beside(Series.of("theirs", 30))
            .aimingAt(Goal.ratio(2));
    private static final Measurement RESTART = Measurement.of("restart", Unit.SECONDS, Series.of("ours", 0.5, 1.5))
            .aimingAt(Goal.figure(2))
            .noting("cold.");
    private static final Report REPORT =
            new Report("some", "A summary.", "today", List.of("2 cores", "Java"), List.of(RATE, LATENCY, RESTART));

    @Test
    void theMedianIsTheMiddleRoundOrTheMeanOfTheMiddleTwo() {
        assertThat(Series.of("odd", 9, 1, 4).median()).isEqualTo(4);
        assertThat(Series.of("even", 9, 1, 4, 2).median()).isEqualTo(3);
    }

    @Test
    void ratiosAreTakenWithinRoundsAndNotBetweenMedians() {
        Series ratio = Series.of("ours", 10, 40, 30).over(Series.of("theirs", 5, 10, 30));
        assertThat(ratio.rounds()).containsExactly(2.0, 4.0, 1.0);
        assertThat(ratio.median()).isEqualTo(2);
    }

    @Test
    void roundsThatCannotBeComparedAreRefused() {
        assertThatThrownBy(() -> Series.of("ours", 1).over(Series.of("theirs", 0)))
                .hasMessageContaining("no usable figures");
        assertThatThrownBy(() -> Series.of("ours", 1).over(Series.of("theirs", 1, 2)))
                .hasMessageContaining("different numbers of rounds");
    }

    @Test
    void theBestSideDependsOnTheUnit() {
        List<Series> sides = List.of(Series.of("low", 1, 1, 100), Series.of("high", 2, 2, 0));
        assertThat(Unit.KEYS_PER_SECOND.best(sides).label()).isEqualTo("high");
        assertThat(Unit.MICROSECONDS.best(sides).label()).isEqualTo("low");
    }

    @Test
    void theTableGivesMediansSpreadsAndVerdicts() {
        assertThat(Markdown.of(REPORT).lines())
                .containsSubsequence(
                        "| gets <&> | ours: 1,230,000 keys/s | theirs: 1,000,000 keys/s | 3 × (1.23 to 3) | ≥ 2 ×: met |",
                        "| p99 | ours: 90 µs | theirs: 30 µs | 3 × | ≤ 2 ×: **missed** |",
                        "| restart | ours: 1 s |  |  | ≤ 2 s: met |",
                        "- restart: cold.",
                        "- Measured today: 2 cores; Java.");
    }

    @Test
    void aSavedReportComesBackWhole(@TempDir Path directory) throws IOException {
        var reports = new SavedReports(directory.resolve("results"));
        reports.save(REPORT);
        assertThat(reports.load(List.of("never-run", "some"))).containsExactly(REPORT);
    }

    @Test
    void theChartIsWellFormedAndShowsTheRatiosThatHaveTargets() throws Exception {
        byte[] svg = RatioChart.of(List.of(REPORT)).getBytes(UTF_8);
        Document chart =
                DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(new ByteArrayInputStream(svg));
        assertThat(chart.getDocumentElement().getTextContent())
                .containsSubsequence(
                        "Higher is better", "gets <&> / theirs", "3× ✓", "Lower is better", "p99 / theirs", "3× ✗")
                .doesNotContain("restart");
    }
}
