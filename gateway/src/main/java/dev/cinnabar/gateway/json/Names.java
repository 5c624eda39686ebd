package dev.cinnabar.gateway.json;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Complains about a name that a request may not use, so that a misspelt one is never ignored. */
public final class Names {
    private static final int EDITS_MAX = 2;

    private Names() {}

    /** {@code what} is such as "query parameter". */
    public static CinnabarException unknown(String what, String name, List<String> known) {
        String remedy = nearest(name, known)
                .map(near -> "did you mean \"" + near + "\"?")
                .orElse(known.isEmpty() ? "this request takes none" : "use " + String.join(", ", known));
        return new CinnabarException(ErrorCode.BAD_REQUEST, "unknown " + what + " " + Text.quote(name) + "; " + remedy);
    }

    public static CinnabarException repeated(String what, String name) {
        return new CinnabarException(
                ErrorCode.BAD_REQUEST, "the " + what + " " + Text.quote(name) + " is given twice; give it once");
    }

    private static Optional<String> nearest(String name, List<String> known) {
        String lower = name.toLowerCase(Locale.ROOT);
        return known.stream()
                .filter(other -> Math.abs(other.length() - lower.length()) <= EDITS_MAX)
                .filter(other -> edits(lower, other) <= Math.min(EDITS_MAX, (other.length() + 1) / 2))
                .min(Comparator.comparingInt(other -> edits(lower, other)));
    }

    /** The Levenshtein distance. */
    private static int edits(String from, String to) {
        int[] row = IntStream.rangeClosed(0, to.length()).toArray();
        for (int i = 0; i < from.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 0; j < to.length(); j++) {
                int replaced = diagonal + (from.charAt(i) == to.charAt(j) ? 0 : 1);
                diagonal = row[j + 1];
                row[j + 1] = Math.min(replaced, Math.min(row[j], row[j + 1]) + 1);
            }
        }
        return row[to.length()];
    }
}
