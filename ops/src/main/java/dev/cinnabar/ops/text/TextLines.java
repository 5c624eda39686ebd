package dev.cinnabar.ops.text;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** The lines of a text file, in any encoding that {@link TextReader} reads. They may end in LF, CRLF or CR. */
public final class TextLines {
    private final TextReader text;
    private final int lineCharsMax;
    private boolean afterCarriageReturn;
    private long number;

    public TextLines(InputStream in, int lineCharsMax) {
        this(new TextReader(in), lineCharsMax);
    }

    public TextLines(TextReader text, int lineCharsMax) {
        this.text = text;
        this.lineCharsMax = lineCharsMax;
    }

    /**
     * The next line without its ending, or null after the last.
     *
     * @throws CinnabarException if line {@link #number} is not text, or too long
     */
    public @Nullable String next() throws IOException {
        number++;
        var line = new StringBuilder();
        for (int c; (c = text.read()) >= 0; ) {
            boolean restOfCrLf = afterCarriageReturn && c == '\n';
            afterCarriageReturn = c == '\r';
            // Files that were joined have a mark at the start of each part.
            if (restOfCrLf || (c == TextReader.BYTE_ORDER_MARK && line.isEmpty())) continue;
            if (c == '\n' || c == '\r') return line.toString();
            if (line.length() == lineCharsMax) {
                throw new CinnabarException(
                        ErrorCode.TOO_LARGE,
                        "it is longer than " + lineCharsMax + " characters; is this the right file?");
            }
            line.append((char) c);
        }
        return line.isEmpty() || TextReader.END_OF_FILE_MARK.contentEquals(line) ? null : line.toString();
    }

    /** Of the line last asked for, from 1. */
    public long number() {
        return number;
    }
}
