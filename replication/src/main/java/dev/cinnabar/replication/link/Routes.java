package dev.cinnabar.replication.link;

import java.util.List;

/** A role's view of its upstreams. */
@FunctionalInterface
public interface Routes {
    /** The connected upstreams that it may use now, in groups, the preferred group first. Never blocks. */
    List<List<Upstream>> groups();
}
