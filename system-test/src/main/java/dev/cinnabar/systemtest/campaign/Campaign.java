package dev.cinnabar.systemtest.campaign;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.history.Checker;
import dev.cinnabar.systemtest.history.HistoryFile;
import dev.cinnabar.systemtest.history.Verdict;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;

/**
 * One run, from the first start to the verdict.
 *
 * @param time for how long faults begin
 * @param faults how many begin, at most
 * @param seed of the random choices. Timing decides much else, so it makes a run alike, not the same
 */
public record Campaign(Duration time, long faults, Set<Fault> kinds, long seed) {
    static final String HISTORY = "history.jsonl";
    static final String JOURNAL = "faults.log";
    /** What each client must get before the first fault, and again after the last. */
    private static final int ANSWERS = 15;

    private interface Step {
        void run() throws IOException, InterruptedException;
    }

    /** Leaves the history and the journal in the sandbox; and the nodes' files too, if something was found. */
    public Summary run(Sandbox sandbox) throws IOException, InterruptedException {
        Path file = sandbox.path(HISTORY);
        try (var journal = new Journal(sandbox.path(JOURNAL));
                var testbed = new Testbed(sandbox, journal)) {
            testbed.start(time);
            boolean complete;
            try (var history = new HistoryFile(file)) {
                complete = record(testbed, history, journal);
            }
            Verdict verdict = complete ? Checker.check(HistoryFile.read(file)) : null;
            var impossible = new TreeMap<String, String>();
            testbed.impossible().forEach((fault, why) -> impossible.put(fault.label, why));
            var summary = new Summary(journal.faults(), impossible, journal.reactions(), journal.troubles(), verdict);
            if (!summary.isClean()) testbed.keepFiles();
            return summary;
        }
    }

    /** False if the history lacks the log, and so cannot be checked. */
    private boolean record(Testbed testbed, HistoryFile history, Journal journal) throws InterruptedException {
        var random = new Random(seed);
        var operator = new Operator(testbed, journal);
        var clients = new Clients(journal);
        boolean recovered = attempt(journal, "the clients did not all get answers before and after the faults", () -> {
            clients.start(testbed, history, random);
            clients.awaitAnswers(ANSWERS);
            new Schedule(testbed, operator, journal, kinds, random).run(time, faults);
            for (Host host : testbed.hosts) operator.bringUp(host);
            // A removal that was held up may have arrived after the addition that followed it.
            testbed.roots.forEach(operator::admit);
            clients.awaitAnswers(ANSWERS);
        });
        clients.stop();
        var end = new FinalState(testbed, operator, history, journal);
        if (recovered) attempt(journal, "the nodes did not converge", end::requireConvergence);
        return attempt(journal, "the log could not be read", end::recordLog);
    }

    private static boolean attempt(Journal journal, String otherwise, Step step) throws InterruptedException {
        try {
            step.run();
            return true;
        } catch (IOException | RuntimeException e) {
            journal.trouble(otherwise + ": " + CinnabarException.describe(e));
            return false;
        }
    }
}
