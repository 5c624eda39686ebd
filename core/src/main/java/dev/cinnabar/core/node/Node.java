package dev.cinnabar.core.node;

import dev.cinnabar.core.admin.Administration;
import dev.cinnabar.core.counts.CountFeed;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.write.Writes;
import java.util.Optional;

/** A running node. Only {@link #close} blocks. */
public interface Node extends AutoCloseable {
    Reads reads();

    /** Empty on every role but root. */
    default Optional<Writes> writes() {
        return Optional.empty();
    }

    /** Empty on every role but root. */
    default Optional<Administration> administration() {
        return Optional.empty();
    }

    /** Empty on every role but root. */
    default Optional<CountFeed> counts() {
        return Optional.empty();
    }

    NodeStatus status();

    Fleet fleet();

    /** Stops the node and leaves its data on disk. */
    @Override
    void close();
}
