package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.text.FileTrouble;
import dev.cinnabar.ops.text.TextLines;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** The records of a JSON Lines file, one at a time. Its errors name the file and the line. */
public final class ImportFile {
    private final String name;
    private final TextLines lines;

    public ImportFile(String name, InputStream in) {
        this.name = name;
        this.lines = new TextLines(in, LineFormat.LINE_CHARS_MAX);
    }

    /** Null after the last. Blank lines are passed over. */
    public @Nullable KeyValue next() {
        try {
            for (String line; (line = lines.next()) != null; ) {
                if (!line.isBlank()) return LineFormat.parse(line);
            }
            return null;
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), name + ", line " + line() + ": " + e.getMessage(), e);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read " + name + ": " + FileTrouble.explain(e), e);
        }
    }

    public long bytesRead() {
        return lines.bytesRead();
    }

    String name() {
        return name;
    }

    /** The line of the last record. */
    long line() {
        return lines.number();
    }
}
