package dev.cinnabar.gateway.memcached;

import java.util.List;
import java.util.regex.Pattern;

/** What a line asks for when it is no get. These are rare, so they are parsed for clarity, not speed. */
sealed interface Command {
    String READ_ONLY = "read-only: write through a root's HTTP API";
    Pattern WORD = Pattern.compile("[^ ]+");
    Pattern NUMBER = Pattern.compile("[0-9]{1,18}");

    /** Answered with a fixed line. */
    record Say(String line) implements Command {}

    record Ignore() implements Command {}

    record Malformed(Fault fault) implements Command {}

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
        if (words.isEmpty()) return new Malformed(Fault.UNKNOWN_COMMAND);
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
            default -> new Malformed(Fault.UNKNOWN_COMMAND);
        };
    }

    private static Command withData(List<String> words, int lengthPosition, boolean silent) {
        if (words.size() <= lengthPosition) return new Malformed(Fault.TOO_FEW_WORDS);
        String length = words.get(lengthPosition);
        return NUMBER.matcher(length).matches() ? new WriteWithData(Long.parseLong(length), silent) : new OutOfStep();
    }

    private static Command withoutData(List<String> words, int wordsMin, boolean silent) {
        return words.size() < wordsMin ? new Malformed(Fault.TOO_FEW_WORDS) : new Write(silent);
    }

    private static Command verbosity(List<String> words, boolean silent) {
        if (silent) return new Ignore();
        if (words.size() < 2) return new Malformed(Fault.TOO_FEW_WORDS);
        return NUMBER.matcher(words.get(1)).matches() ? new Say("OK") : new Malformed(Fault.BAD_NUMBER);
    }

    private static Command stats(List<String> words) {
        if (words.size() == 1) return new ShowStats();
        if (words.get(1).equals("reset")) return new ResetStats();
        return Stats.EMPTY_GROUPS.contains(words.get(1)) ? new Say("END") : new Malformed(Fault.UNKNOWN_COMMAND);
    }
}
