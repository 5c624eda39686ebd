package dev.cinnabar.ops.text;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Finds the word that was probably meant. */
public final class Spelling {
    private Spelling() {}

    /** The closest known word, if it is a slip or two away, or else one that extends or shortens the word. */
    public static Optional<String> nearest(String word, Collection<String> known) {
        String typed = word.toLowerCase(Locale.ROOT);
        return slipOf(typed, known)
                .or(() -> known.stream()
                        .filter(other -> typed.length() > 2 && (other.contains(typed) || typed.contains(other)))
                        .findFirst());
    }

    /** The closest known word, only if it is a slip or two away. */
    public static Optional<String> slipOf(String word, Collection<String> known) {
        var distance = new DamerauLevenshteinDistance();
        int slipsMax = word.length() < 6 ? 1 : 2;
        return known.stream()
                .filter(other -> distance.apply(word, other) <= slipsMax)
                .min(Comparator.comparing(other -> distance.apply(word, other)));
    }
}
