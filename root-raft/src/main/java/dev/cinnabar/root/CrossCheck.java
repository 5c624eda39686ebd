package dev.cinnabar.root;

import dev.cinnabar.core.Head;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.store.Store;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices a member whose state has parted from the leader's. The leader puts its head in the Raft log every few
 * seconds, and each member compares it with its own at that index. Either may be the wrong one, so a difference is only
 * reported, and the member reads its own data back to find out.
 */
final class CrossCheck {
    static final Duration PERIOD = Duration.ofSeconds(3);

    private static final Logger LOG = LoggerFactory.getLogger(CrossCheck.class);

    private final Store store;
    private final Consumer<Command> raft;
    private final Runnable deepCheck;
    private final Counter equal;
    private final Counter different;
    private volatile long checkedIndex;
    private volatile @Nullable String problem;

    CrossCheck(Store store, Consumer<Command> raft, Runnable deepCheck, MeterRegistry meters) {
        this.store = store;
        this.raft = raft;
        this.deepCheck = deepCheck;
        equal = counter("equal", meters);
        different = counter("different", meters);
    }

    /** As leader. One that fails is proposed again, and an idle root adds nothing to its log. */
    void propose() {
        Head head = store.head();
        if (head != null && head.index() != checkedIndex) raft.accept(new Command.CrossCheck(head));
    }

    void compare(Head leaders) {
        checkedIndex = leaders.index();
        Head own = store.headAt(leaders.index());
        if (own == null) return;
        boolean same = own.equals(leaders);
        (same ? equal : different).increment();
        boolean news = !same && problem == null;
        problem = same
                ? null
                : "its state differs from the leader's at index %d; run `cinnabar verify --deep`, and replace the member that is wrong"
                        .formatted(leaders.index());
        if (!news) return;
        LOG.error("{}", problem);
        deepCheck.run();
    }

    @Nullable
    String problem() {
        return problem;
    }

    private static Counter counter(String outcome, MeterRegistry meters) {
        return Counter.builder("cinnabar.cross.checks")
                .description("Comparisons of this member's state with the leader's")
                .tag("outcome", outcome)
                .register(meters);
    }
}
