package dev.cinnabar.systemtest.fuzz;

import java.util.List;

/** What a gateway replied on one connection, and what it asked of its node. */
record Exchanged(List<String> replies, boolean accepted, List<Object> asked) {
    Exchanged after(List<Object> questions) {
        return new Exchanged(replies, accepted, questions);
    }
}
