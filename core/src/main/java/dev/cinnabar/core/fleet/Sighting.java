package dev.cinnabar.core.fleet;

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
            long upstreamId, long index, @Nullable Long lagMillis, boolean ready, int protocol, ReadCounts reads) {}

    /** Texts are cut short, since thousands of these travel in one message. */
    public Sighting {
        name = shortened(name);
        peer = shortened(peer);
        remark = shortened(remark);
    }

    private static String shortened(String text) {
        return text.length() <= TEXT_CHARS_MAX ? text : text.substring(0, TEXT_CHARS_MAX - 3) + "...";
    }
}
