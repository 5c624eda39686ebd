package dev.cinnabar.core.admin;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/**
 * A kind of record that earlier releases cannot read. None is written until an operator enables it, so until then a root
 * can go back to such a release.
 */
public enum Feature {
    CROSS_CHECK(2, false, "members compare their log hash and state digest with the leader's every few seconds"),
    LARGE_VALUES(3, true, "values past 1 MiB, which are stored and sent as chunks"),
    BRIDGES(3, true, "the positions of bridges, which move with their writes"),
    MIRROR(3, true, "being the mirror of another root, with the same log"),
    ROLLOUT(3, true, "orders to hold, resume or release the delayed rings");

    /** The peer protocol of the release that brought it. */
    public final int since;

    /** Whether a new or restored root enables it by itself. */
    public final boolean atFounding;

    public final String purpose;

    Feature(int since, boolean atFounding, String purpose) {
        this.since = since;
        this.atFounding = atFounding;
        this.purpose = purpose;
    }

    /** As it is typed, stored and sent. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public static Optional<Feature> ofLabel(String label) {
        return Arrays.stream(values())
                .filter(feature -> feature.label().equals(label))
                .findAny();
    }
}
