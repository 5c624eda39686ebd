package dev.cinnabar.core.rollout;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import org.jspecify.annotations.Nullable;

/**
 * What a node has heard of the rollout. Only a root member makes one; every other node passes it on unchanged.
 *
 * @param asOfMillis a time, on the root's clock, at which {@code state} held every order that had been acknowledged. A
 *     hold may have begun since, so a ring must not apply what fell due later
 */
public record RolloutNews(RolloutState state, long asOfMillis) {
    /** What to believe after hearing {@code heard}: an upstream that is behind cannot take an order back. */
    public static @Nullable RolloutNews latest(@Nullable RolloutNews known, @Nullable RolloutNews heard) {
        if (known == null || heard == null) return known == null ? heard : known;
        return heard.state.serial() >= known.state.serial() ? heard : known;
    }

    public void writeTo(ByteWriter out) {
        state.writeTo(out);
        out.varLong(asOfMillis);
    }

    public static RolloutNews read(ByteReader in) {
        return new RolloutNews(RolloutState.read(in), in.varLong());
    }
}
