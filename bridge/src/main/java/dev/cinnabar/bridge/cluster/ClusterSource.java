package dev.cinnabar.bridge.cluster;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.bridge.sink.Source;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.replication.follow.Tap;
import dev.cinnabar.replication.follow.Tapping;
import java.io.IOException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The keys of another cluster under a prefix: a copy of them first, and then each change. */
public final class ClusterSource implements Source {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterSource.class);

    private final Tap tap;
    private final byte[] prefix;
    private final boolean mayRecopy;
    private final Supplier<DatabaseId> target;

    /**
     * @param mayRecopy whether a position that the source cannot continue is given up, and with it every key under the
     *     prefix that the source lacks
     * @param target the database that is fed
     */
    public ClusterSource(Tap tap, byte[] prefix, boolean mayRecopy, Supplier<DatabaseId> target) {
        this.tap = tap;
        this.prefix = prefix;
        this.mayRecopy = mayRecopy;
        this.target = target;
    }

    @Override
    public void feed(Sink sink) throws IOException, Overtaken {
        Place place = sink.position().isEmpty() ? null : Place.parse(sink.position(), prefix);
        Tapping resumed = place == null ? null : resume(place);
        try (Tapping source = resumed != null ? resumed : tap.open(null)) {
            if (place == null || resumed == null)
                place = begin(source, place == null ? Place.Stage.COPYING : Place.Stage.RECOPYING);
            LOG.info("reading the {} from index {}", source, place.at().index());
            new Transfer(source, sink, place).run();
        }
    }

    /** Null if it takes a new copy. */
    private @Nullable Tapping resume(Place place) throws IOException {
        try {
            return tap.open(place.at());
        } catch (CinnabarException e) {
            if (e.code() == ErrorCode.BAD_REQUEST) throw e;
            if (!mayRecopy)
                throw new CinnabarException(
                        e.code(),
                        e.getMessage() + "; correct --upstream, or add --recopy to copy again and delete the target's"
                                + " keys under the prefix that the source lacks");
            LOG.warn("copying again: {}", e.getMessage());
            return null;
        }
    }

    private Place begin(Tapping source, Place.Stage stage) throws IOException {
        // A heartbeat's head may be behind what its node has acknowledged, and already out of a short log.
        Head head = source.page(Place.keyBefore(prefix), false, null).head();
        if (head.database().equals(target.get()))
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "--upstream and --url both lead to database " + head.database() + "; give --url another root");
        return new Place(head, prefix, stage, null);
    }
}
