package dev.cinnabar.core.fleet;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.read.ReadCounts;
import org.jspecify.annotations.Nullable;

/**
 * One node in a survey.
 *
 * @param peer where it accepts peers; empty if nowhere
 * @param remark what an operator should know; may be empty
 * @param vitals null if it was silent
 */
public record Sighting(
        long id,
        Role role,
        String name,
        String peer,
        Verdict verdict,
        String remark,
        @Nullable Vitals vitals) {
    private static final int TEXT_CHARS_MAX = 200;

    /**
     * Where a node stands.
     *
     * @param upstreamId of the node that it follows, or 0
     * @param protocol the highest version of the peer protocol that it speaks
     */
    public record Vitals(
            long upstreamId,
            long index,
            @Nullable Long lagMillis,
            boolean ready,
            int protocol,
            ReadCounts reads,
            Ring ring) {}

    /**
     * A node's place in the rollout.
     *
     * @param head set if the node could not be compared at a survey's index, so that the asker compares it here
     */
    public record Ring(long delayMillis, @Nullable Head head) {
        public static final Ring UNDELAYED = new Ring(0, null);
    }

    /** Texts are cut short, since thousands of these travel in one message. */
    public Sighting {
        name = shortened(name);
        peer = shortened(peer);
        remark = shortened(remark);
    }

    public Sighting judged(Verdict anew, String why) {
        return new Sighting(id, role, name, peer, anew, why, vitals);
    }

    public Sighting in(Ring ring) {
        Vitals old = vitals;
        if (old == null) return this;
        var placed = new Vitals(
                old.upstreamId(), old.index(), old.lagMillis(), old.ready(), old.protocol(), old.reads(), ring);
        return new Sighting(id, role, name, peer, verdict, remark, placed);
    }

    private static String shortened(String text) {
        return text.length() <= TEXT_CHARS_MAX ? text : text.substring(0, TEXT_CHARS_MAX - 3) + "...";
    }
}
