package dev.cinnabar.analytics;

import dev.cinnabar.analytics.report.Catalog;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.report.Ticket;
import java.util.Optional;

/** One member of the root, as a collector calls on it. Every method blocks for a bounded time. */
public interface Member extends Catalog {
    /** For messages. */
    String address();

    /** The same batch until it is acknowledged. */
    Optional<CountBatch> nextBatch();

    void acknowledge(CountBatch batch);

    /** The first open question with a greater number. It waits a moment for one. */
    Optional<Ticket> nextQuestion(long after);

    void answer(Ticket ticket, byte[] report);

    void refuse(Ticket ticket, CinnabarException why);
}
