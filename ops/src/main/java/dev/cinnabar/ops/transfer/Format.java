package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import java.util.List;
import java.util.regex.Pattern;

/** The kinds of file that can be imported. */
public enum Format {
    JSONL,
    CONSUL,
    ETCD,
    CSV;

    /** Enough of a file's beginning to {@link #detect} its format. */
    static final int HEAD_CHARS = 4096;

    private static final Pattern ETCD_START = Pattern.compile("\\s*\\{\\s*\"(header|kvs|count|more)\"");
    private static final Pattern ARRAY_START = Pattern.compile("\\s*\\[\\s*([{\\]]|$)");
    private static final Pattern COMMENT = Pattern.compile("#|//|/\\*");

    /** By content alone, since a pipe has no name and ".json" could be three of them. */
    static Format detect(String head) {
        if (ETCD_START.matcher(head).lookingAt()) return ETCD;
        if (ARRAY_START.matcher(head).lookingAt()) return CONSUL;
        List<String> lines =
                head.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
        if (lines.isEmpty() || lines.get(0).startsWith("{")) return JSONL;
        if (lines.get(0).startsWith("```")) throw refused("it begins with backticks; remove them from both its ends");
        String afterComments = lines.stream()
                .dropWhile(line -> COMMENT.matcher(line).lookingAt())
                .findFirst()
                .orElse("");
        if (afterComments.startsWith("{") || ARRAY_START.matcher(afterComments).lookingAt()) {
            throw refused("it begins with a comment, which JSON does not allow; remove it");
        }
        return CSV;
    }
}
