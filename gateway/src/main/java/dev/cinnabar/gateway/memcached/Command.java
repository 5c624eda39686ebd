package dev.cinnabar.gateway.memcached;

import java.util.List;
import java.util.regex.Pattern;

/** What a line asks for when it is no {@link Retrieval}. These are rare, so they are parsed for clarity, not speed. */
sealed interface Command {
    String UNKNOWN = "ERROR";
    String BAD_FORMAT = "CLIENT_ERROR bad command line format";
    Pattern WORD = Pattern.compile("[^ ]+");
    Pattern NUMBER = Pattern.compile("[0-9]{1,18}");

    /** Answered with a fixed line. */
    record Say(String line) implements Command {}

    record Ignore() implements Command {}

    record Malformed(String error) implements Command {}

    /** Malformed so that there is no telling where the next command starts. */
    record OutOfStep() implements Command {}

    record Write(boolean silent) implements Command {}

    /** A write that {@code dataBytes} and a line end will follow. */
    record WriteWithData(long dataBytes, boolean silent) implements Command {}

    record ShowStats() implements Command {}

    record ResetStats() implements Command {}

    record Quit() implements Command {}

    static Command parse(String line) {
        List<String> words =
                WORD.matcher(line).results().map(word -> word.group()).toList();
        if (words.isEmpty()) return new Malformed(UNKNOWN);
        boolean noreply = words.get(words.size() - 1).equals("noreply");
        return switch (words.get(0)) {
            case "set", "add", "replace", "append", "prepend", "cas" -> withData(words, 4, noreply);
            case "ms" -> withData(words, 2, false);
            case "delete" -> withoutData(words, 2, noreply && words.size() > 2);
            case "incr", "decr", "touch" -> withoutData(words, 3, noreply);
            case "flush_all" -> new Write(noreply);
            case "md", "ma" -> withoutData(words, 2, false);
            case "version" -> new Say("VERSION " + Stats.PROTOCOL_VERSION);
            case "verbosity" -> verbosity(words, noreply);
            case "stats" -> stats(words);
            case "quit" -> new Quit();
            default -> new Malformed(UNKNOWN);
        };
    }

    private static Command withData(List<String> words, int lengthPosition, boolean silent) {
        if (words.size() <= lengthPosition) return new Malformed(UNKNOWN);
        String length = words.get(lengthPosition);
        return NUMBER.matcher(length).matches() ? new WriteWithData(Long.parseLong(length), silent) : new OutOfStep();
    }

    private static Command withoutData(List<String> words, int wordsMin, boolean silent) {
        return words.size() < wordsMin ? new Malformed(UNKNOWN) : new Write(silent);
    }

    private static Command verbosity(List<String> words, boolean silent) {
        if (silent) return new Ignore();
        if (words.size() < 2) return new Malformed(UNKNOWN);
        return NUMBER.matcher(words.get(1)).matches() ? new Say("OK") : new Malformed(BAD_FORMAT);
    }

    private static Command stats(List<String> words) {
        if (words.size() == 1) return new ShowStats();
        return switch (words.get(1)) {
            case "reset" -> new ResetStats();
            // Monitoring agents ask every server for these; there is nothing of the kind to list.
            case "items", "slabs", "settings" -> new Say("END");
            default -> new Malformed(UNKNOWN);
        };
    }
}
