package dev.cinnabar.ops.text;

/** For commands that are printed so that a user can paste them. */
public final class Shell {
    private Shell() {}

    /** As one word, in quotes only if it needs them. */
    public static String quote(String word) {
        return word.matches("[\\w./:-]+") ? word : "'" + RawText.printable(word).replace("'", "'\\''") + "'";
    }
}
