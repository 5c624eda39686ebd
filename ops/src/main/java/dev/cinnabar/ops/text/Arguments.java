package dev.cinnabar.ops.text;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The command line's own bytes. The JVM decodes them by the locale, and loses those that do not fit it. */
public final class Arguments {
    private Arguments() {}

    /** The arguments of {@code main}, as {@link RawText}. Where there is no {@code /proc}, they stay as they are. */
    public static List<String> recover(String[] decoded) {
        try {
            return recover(List.of(decoded), Files.readAllBytes(Path.of("/proc/self/cmdline")));
        } catch (IOException e) {
            return List.of(decoded);
        }
    }

    /** {@code commandLine} has a zero byte after each argument, and the JVM's own come first. */
    static List<String> recover(List<String> decoded, byte[] commandLine) {
        List<String> all = List.of(RawText.of(commandLine).split("\0", -1));
        int end = all.size() - 1;
        if (end < decoded.size()) return decoded;
        List<String> raw = all.subList(end - decoded.size(), end);
        // They differ if the JVM took its arguments from a file.
        return ascii(raw).equals(ascii(decoded)) ? raw : decoded;
    }

    private static String ascii(List<String> arguments) {
        var out = new StringBuilder();
        for (char c : String.join("\0", arguments).toCharArray()) {
            if (c < 0x80) out.append(c);
        }
        return out.toString();
    }
}
