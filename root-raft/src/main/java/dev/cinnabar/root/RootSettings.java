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
 * @param cluster the Raft address of every member; empty for a group of one
 */
public record RootSettings(Duration batchWindow, List<Address.Tcp> cluster) {
    private static final Duration BATCH_WINDOW_MAX = Duration.ofMillis(500);
    private static final Set<Integer> SIZES = Set.of(0, 1, 3, 5);

    public RootSettings {
        cluster = List.copyOf(cluster);
        if (batchWindow.isNegative() || batchWindow.compareTo(BATCH_WINDOW_MAX) > 0) {
            throw wrong("--batch-window is out of range; use 0ms to %dms".formatted(BATCH_WINDOW_MAX.toMillis()));
        }
        var seen = new HashSet<String>();
        for (Address.Tcp member : cluster) {
            if (!seen.add(member.toString().toLowerCase(Locale.ROOT))) {
                throw wrong("--cluster lists %s twice; list each member once".formatted(member));
            }
            if (cluster.size() > 1 && (member.port() == 0 || member.host().matches("[0.:]+"))) {
                throw wrong("--cluster lists %s, which other members cannot call; give its real host and port"
                        .formatted(member));
            }
        }
        if (!SIZES.contains(cluster.size())) {
            throw wrong("--cluster lists %d members; a root has 1, 3 or 5".formatted(cluster.size()));
        }
    }

    /** The group of the member that listens on {@code raft}. */
    Group group(@Nullable Address raft) {
        if (cluster.isEmpty()) return Group.OF_ONE;
        if (raft == null) throw wrong("--cluster needs --raft; give it this member's address in the cluster");
        if (!(raft instanceof Address.Tcp self) || !cluster.contains(self)) {
            throw wrong("--raft %s is not in --cluster %s; write it the same way in both".formatted(raft, cluster));
        }
        return cluster.size() == 1 ? Group.OF_ONE : new Group(self, cluster);
    }

    private static CinnabarException wrong(String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message);
    }
}
