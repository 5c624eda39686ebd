package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A sink, with its position kept in parsed form. */
final class Progress {
    private static final Logger LOG = LoggerFactory.getLogger(Progress.class);
    /** So many records that are left out are each named in the log; after them, one in so many. */
    private static final int NAMED_MAX = 1000;

    private final Sink sink;
    private KtPosition position;

    Progress(Sink sink, KtPosition position) {
        this.sink = sink;
        this.position = position;
    }

    Sink sink() {
        return sink;
    }

    KtPosition position() {
        return position;
    }

    void add(Translation.Result result, KtPosition after) throws Overtaken {
        position = result.leftOut() == null ? after : after.leavingOneOut();
        if (result.leftOut() != null && (position.leftOut() <= NAMED_MAX || position.leftOut() % NAMED_MAX == 0))
            LOG.error("{} ({} so far)", result.leftOut(), position.leftOut());
        sink.add(result.ops(), position.text());
    }

    void clear(KtPosition after) throws Overtaken {
        sink.clear(position.prefix(), after.text());
        position = after;
    }

    /** Commits at once. */
    void enter(KtPosition.Stage stage) throws Overtaken {
        add(Translation.Result.NOTHING, position.in(stage));
        sink.flush();
    }
}
