package dev.cinnabar.store.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.zip.CRC32C;

/**
 * A small text file of {@code name=value} lines, which an operator can read and a node can trust:
 * the first line is its format and the last is the CRC-32C of all before it.
 */
public final class Facts {
    private static final String FORMAT = "format=1";
    private static final String CHECKSUM = "checksum=";
    private static final int BYTES_MAX = 1 << 20;
    private static final String REMEDY = "put back the original or give the node an empty data directory";

    private Facts() {}

    /** Names hold no {@code =}, and neither names nor values hold a line break. */
    public static void write(Path file, Map<String, String> facts) throws IOException {
        DurableFiles.replace(file, encode(facts));
    }

    /**
     * Like {@link #write}, but within the file's own block, so it works on a disk that is full. A power cut in that
     * moment may leave a file that fails its checksum.
     */
    public static void overwrite(Path file, Map<String, String> facts) throws IOException {
        var bytes = ByteBuffer.wrap(encode(facts));
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            while (bytes.hasRemaining()) channel.write(bytes);
            channel.truncate(bytes.limit()).force(true);
        }
    }

    /** Empty if there is no such file. Fails with {@code DAMAGED}. */
    public static Optional<Map<String, String>> read(Path file) throws IOException {
        if (!Files.exists(file)) return Optional.empty();
        String text = Files.size(file) > BYTES_MAX ? "" : new String(Files.readAllBytes(file), UTF_8);
        String first = text.lines().findFirst().orElse("");
        if (first.matches("format=\\d+") && !first.equals(FORMAT)) {
            throw new CinnabarException(
                    ErrorCode.DAMAGED,
                    "%s has %s and this release reads %s; run the release that wrote it, or a later one"
                            .formatted(file, first, FORMAT));
        }
        String body = text.substring(0, text.lastIndexOf("\n" + CHECKSUM) + 1);
        if (!text.equals(body + lastLine(body))) {
            throw new CinnabarException(ErrorCode.DAMAGED, file + " fails its checksum; " + REMEDY);
        }
        if (!first.equals(FORMAT)) throw unreadable(file, "it does not begin with its format");
        var facts = new TreeMap<String, String>();
        for (String line : body.lines().skip(1).toList()) {
            String[] pair = line.split("=", 2);
            if (pair.length < 2) throw unreadable(file, Text.quote(line) + " is not NAME=VALUE");
            facts.put(pair[0], pair[1]);
        }
        return Optional.of(facts);
    }

    /** Likewise, and a fact that {@code meaning} cannot parse is damage too. */
    public static <T> Optional<T> read(Path file, Function<Map<String, String>, T> meaning) throws IOException {
        Optional<Map<String, String>> facts = read(file);
        try {
            return facts.map(meaning);
        } catch (IllegalArgumentException | CinnabarException e) {
            throw unreadable(file, Text.quote(CinnabarException.describe(e)));
        }
    }

    /** For use within a {@code meaning}. */
    public static String required(Map<String, String> facts, String name) {
        String value = facts.get(name);
        if (value == null) throw new IllegalArgumentException("it has no " + name);
        return value;
    }

    private static CinnabarException unreadable(Path file, String why) {
        return new CinnabarException(
                ErrorCode.DAMAGED, "%s cannot be understood (%s); %s".formatted(file, why, REMEDY));
    }

    private static byte[] encode(Map<String, String> facts) {
        var text = new StringBuilder(FORMAT).append('\n');
        new TreeMap<>(facts)
                .forEach((name, value) ->
                        text.append(name).append('=').append(value).append('\n'));
        return (text + lastLine(text.toString())).getBytes(UTF_8);
    }

    private static String lastLine(String body) {
        var crc = new CRC32C();
        crc.update(body.getBytes(UTF_8));
        return CHECKSUM + "%08x\n".formatted(crc.getValue());
    }
}
