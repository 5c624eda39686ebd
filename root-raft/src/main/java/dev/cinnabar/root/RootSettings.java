package dev.cinnabar.root;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.raft.Group;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What only a root is told.
 *
 * @param batchWindow how long a member gathers writes before it commits them
 * @param cluster the Raft address of every member that the root begins with; empty for a group of one
 * @param join whether a member without a log waits to be added to a running root, instead of beginning one
 */
public record RootSettings(Duration batchWindow, List<Address.Tcp> cluster, boolean join) {
    private static final Duration BATCH_WINDOW_MAX = Duration.ofMillis(500);
    private static final Set<Integer> SIZES = Set.of(0, 1, 3, 5);

    public RootSettings(Duration batchWindow, List<Address.Tcp> cluster) {
        this(batchWindow, cluster, false);
    }

    public RootSettings {
        cluster = List.copyOf(cluster);
        if (batchWindow.isNegative() || batchWindow.compareTo(BATCH_WINDOW_MAX) > 0) {
            throw wrong("--batch-window is out of range; use 0ms to %dms".formatted(BATCH_WINDOW_MAX.toMillis()));
        }
        if (join && !cluster.isEmpty())
            throw wrong("--cluster begins a root and --join enters a running one; give only one of them");
        var seen = new HashSet<String>();
        for (Address.Tcp member : cluster) {
            if (!seen.add(member.toString().toLowerCase(Locale.ROOT))) {
                throw wrong("--cluster lists %s twice; list each member once".formatted(member));
            }
            if (cluster.size() > 1 && !isCallable(member)) {
                throw wrong("--cluster lists %s, which other members cannot call; give its real host and port"
                        .formatted(member));
            }
        }
        if (!SIZES.contains(cluster.size())) {
            throw wrong("--cluster lists %d members; a root has 1, 3 or 5".formatted(cluster.size()));
        }
    }

    /** Fails unless a member that listens on {@code raft} can have these settings. */
    public void check(@Nullable Address raft) {
        if (join && !(raft instanceof Address.Tcp self && isCallable(self))) {
            throw wrong("--join needs --raft; give it the host and port at which the members can call this one");
        }
        if (cluster.isEmpty()) return;
        if (raft == null) throw wrong("--cluster needs --raft; give it this member's address in the cluster");
        if (!cluster.contains(raft))
            throw wrong("--raft %s is not in --cluster; write it the same way in both".formatted(raft));
    }

    Group group(@Nullable Address raft) {
        check(raft);
        if (!(raft instanceof Address.Tcp self && isCallable(self))) return Group.OF_ONE;
        return new Group(self, join || !cluster.isEmpty() ? cluster : List.of(self));
    }

    private static boolean isCallable(Address.Tcp member) {
        return member.port() != 0 && !member.host().matches("[0.:]+");
    }

    private static CinnabarException wrong(String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message);
    }
}
