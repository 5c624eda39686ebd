package dev.cinnabar.ops.config;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.toml.TomlFactory;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.TextLines;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a TOML file of settings. */
final class ConfigFile {
    /** Far more than settings take, so that the wrong file is refused before it fills the memory. */
    private static final int CHARS_MAX = 1 << 20;

    private record Slip(String regex, String remedy) {}

    /** Habits from word processors and other formats, as they show on a line that the parser refused. */
    private static final List<Slip> SLIPS = List.of(
            new Slip("^```", "remove the lines of backticks around the settings"),
            new Slip("^\\s*(;|//)", "begin a comment with #"),
            new Slip("=\\s*(\"[^\"]*\"|'[^']*'|\\[.*]|\\w+)\\s*;", "remove the semicolon; a comment begins with #"),
            new Slip("^\\s*[\\w-]+\\s*:", "write = after a key, not a colon"),
            new Slip("[=\\[,]\\s*[\\u2018-\\u201e]", "replace the curly quotes with straight ones"),
            new Slip("=\\s*(True|TRUE|False|FALSE)\\b", "write true and false in small letters"),
            new Slip("=\\s*\"[^\"]*\\\\", "put text that has a backslash in single quotes"));

    private ConfigFile() {}

    /** Each key's value, spelled as it would be after its flag: an array's items are joined by commas. */
    static Map<String, String> read(Path file) {
        String text = text(file);
        try (JsonParser toml = new TomlFactory().createParser(text)) {
            var settings = new LinkedHashMap<String, String>();
            toml.nextToken();
            for (String key; (key = toml.nextFieldName()) != null; ) {
                var items = new ArrayList<String>();
                if (toml.nextToken() == JsonToken.START_ARRAY) {
                    while (toml.nextToken() != JsonToken.END_ARRAY) items.add(scalar(toml, file, key));
                } else {
                    items.add(scalar(toml, file, key));
                }
                settings.put(key, String.join(",", items));
            }
            return settings;
        } catch (JsonProcessingException e) {
            JsonLocation at = e.getLocation();
            throw refused(
                    file + (at == null ? "" : ", line " + at.getLineNr()),
                    "not valid TOML (%s); %s".formatted(e.getOriginalMessage(), remedy(text, at)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** What was pasted from a web page often looks right, so the culprit is named. */
    private static String remedy(String text, @Nullable JsonLocation at) {
        String line = at == null
                ? ""
                : text.lines().skip(Math.max(0, at.getLineNr() - 1)).findFirst().orElse("");
        for (Slip slip : SLIPS) {
            if (Pattern.compile(slip.regex()).matcher(line).find()) return slip.remedy();
        }
        return line.codePoints()
                .filter(c -> c > 127 && (Character.isSpaceChar(c) || Text.isInvisible(c)))
                .mapToObj(c -> "remove the invisible U+%04X %s".formatted(c, Character.getName(c)))
                .findFirst()
                .orElse("write each key once, with text in straight quotes: memory = \"64MB\"");
    }

    private static String scalar(JsonParser toml, Path file, String key) throws IOException {
        if (toml.currentToken().isScalarValue()) return toml.getText();
        throw refused(
                file.toString(),
                Text.quote(key) + " is a table, and settings have none; write each key at the top of the file");
    }

    private static String text(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            var lines = new TextLines(in, CHARS_MAX);
            var text = new StringBuilder();
            try {
                for (String line; text.length() <= CHARS_MAX && (line = lines.next()) != null; ) {
                    text.append(line).append('\n');
                }
            } catch (CinnabarException e) {
                throw refused(file + ", line " + lines.number(), CinnabarException.describe(e));
            }
            if (text.length() > CHARS_MAX) throw refused(file.toString(), "it is too large to be a file of settings");
            return text.toString();
        } catch (IOException e) {
            throw refused("cannot read " + file, FileTrouble.explain(e));
        }
    }

    private static CinnabarException refused(String where, String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, where + ": " + why);
    }
}
