package dev.cinnabar.ops.text;

import com.github.difflib.DiffUtils;
import com.github.difflib.UnifiedDiffUtils;
import com.github.difflib.patch.ChangeDelta;
import com.github.difflib.patch.Chunk;
import com.github.difflib.patch.Patch;
import java.util.ArrayList;
import java.util.List;

/** Two texts as the hunks of a unified diff, with nothing in them that could control a terminal. */
public final class LineDiff {
    private static final int CONTEXT_LINES = 3;
    /** Myers's algorithm is quadratic in the changed lines. This is a fraction of a second. */
    private static final long COMPARISONS_MAX = 20_000_000;

    private static final class TooDifferent extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    private LineDiff() {}

    public static List<String> hunks(String before, String after) {
        List<String> old = lines(before);
        List<String> changed = lines(after);
        List<String> unified = UnifiedDiffUtils.generateUnifiedDiff("", "", old, compare(old, changed), CONTEXT_LINES);
        // Most values end without a newline, so that is worth a remark only where the other one has it.
        boolean endsDiffer = !before.isEmpty() && !after.isEmpty() && before.endsWith("\n") != after.endsWith("\n");
        var hunks = new ArrayList<String>();
        // The first two lines name files.
        for (String line : unified.subList(Math.min(2, unified.size()), unified.size())) {
            boolean ended = line.endsWith("\n");
            hunks.add(RawText.printable(ended ? line.substring(0, line.length() - 1) : line, "\t"));
            if (endsDiffer && !ended && !line.startsWith("@@")) hunks.add("\\ No newline at end of value");
        }
        return hunks;
    }

    /** Each with its newline, if it has one. */
    private static List<String> lines(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split("(?<=\n)(?!\\z)", -1));
    }

    private static Patch<String> compare(List<String> old, List<String> changed) {
        long[] comparisons = {0};
        try {
            return DiffUtils.diff(old, changed, (one, other) -> {
                if (++comparisons[0] > COMPARISONS_MAX) throw new TooDifferent();
                return one.equals(other);
            });
        } catch (TooDifferent e) {
            var rewrite = new Patch<String>();
            rewrite.addDelta(new ChangeDelta<>(new Chunk<>(0, old), new Chunk<>(0, changed)));
            return rewrite;
        }
    }
}
