package dev.cinnabar.systemtest.soak;

import dev.cinnabar.systemtest.Cluster;
import dev.cinnabar.systemtest.NodeProcess;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What a soak has shown. It proves nothing unless all that frees memory and disk has run many times. */
record Verdict(Cluster cluster, List<Chart> charts) {
    /** So that warm-up has three, and each span that is compared more than one. */
    private static final int CYCLES_MIN = 8;

    private static final String ROW = "%-8s %-12s %17s %17s %17s %10s  %s%n";

    /** Prints the figures, and returns the findings. */
    List<String> print(PrintWriter out) {
        var findings = new ArrayList<String>();
        printTrends(out, findings);
        printCycles(out, findings);
        for (NodeProcess node : cluster.nodes()) {
            node.process()
                    .err()
                    .lines()
                    .filter(line -> line.contains(" ERROR "))
                    .findFirst()
                    .ifPresent(line -> findings.add(node + " logged " + line));
        }
        return findings;
    }

    private void printTrends(PrintWriter out, List<String> findings) {
        out.println("floor..ceiling in each third of the time after warm-up:");
        out.printf(ROW, "node", "measure", "first", "middle", "last", "tolerance", "");
        for (Chart chart : charts) {
            for (Measure measure : Measure.values()) {
                Trend trend = chart.trend(measure);
                out.printf(
                        ROW,
                        chart.node(),
                        measure.label,
                        text(trend.first()),
                        text(trend.middle()),
                        text(trend.last()),
                        text(trend.tolerance()),
                        trend.grows() ? "GROWS" : "flat");
                if (trend.grows()) findings.add(measure.label + " of " + chart.node() + " still grows");
            }
        }
        out.println();
    }

    private void printCycles(PrintWriter out, List<String> findings) {
        var lacking = new ArrayList<String>();
        for (Chart chart : charts) {
            NodeProcess node = chart.node();
            var line = new StringBuilder(node + ": at least " + chart.compactions() + " compactions");
            if (chart.compactions() < CYCLES_MIN) lacking.add("compactions on " + node);
            if (cluster.roots().contains(node)) {
                long snapshots = (long) node.metric("cinnabar_raft_snapshots_total{event=\"saved\"}");
                line.append(", ").append(snapshots).append(" Raft snapshots");
                if (snapshots < CYCLES_MIN) lacking.add("Raft snapshots");
            }
            if (!node.equals(cluster.proxy())) {
                long index = node.status().get("index").asLong();
                long logFrom = node.status().get("log_from").asLong();
                line.append(", log pruned to ").append(logFrom).append(" of ").append(index);
                if (index - logFrom > index / CYCLES_MIN) lacking.add("rounds of the log on " + node);
            }
            out.println(line);
        }
        if (!lacking.isEmpty())
            findings.add("too few " + String.join(", ", lacking) + " for a judgement; raise --time or --pace");
    }

    private static String text(Trend.Span span) {
        return text(span.floor()) + ".." + text(span.ceiling());
    }

    private static String text(double value) {
        return String.format(Locale.ROOT, value == Math.rint(value) ? "%.0f" : "%.1f", value);
    }
}
