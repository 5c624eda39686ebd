package dev.cinnabar.root.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.store.state.Draft;
import dev.cinnabar.store.state.View;
import java.util.EnumSet;
import java.util.Set;

/** The features that are enabled, each an empty note {@code feature/NAME}. */
final class FeatureNotes {
    static final String PREFIX = "feature/";

    private FeatureNotes() {}

    static void enable(Feature feature, Draft draft) {
        draft.note(PREFIX + feature.label(), new byte[0]);
    }

    static Set<Feature> enabledIn(View view) {
        var enabled = EnumSet.noneOf(Feature.class);
        view.scanNotes(
                PREFIX.getBytes(UTF_8),
                null,
                (name, nothing) -> enabled.add(known(new String(name, UTF_8).substring(PREFIX.length()))));
        return enabled;
    }

    /** A member must not go on in a database that uses what it cannot read. */
    static Feature known(String label) {
        return Feature.ofLabel(label)
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.DAMAGED,
                        "this root uses the feature %s, which this release lacks; run a later one"
                                .formatted(Text.quote(label))));
    }
}
