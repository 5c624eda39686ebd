package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.text.TextReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Splits text into rows of cells, as RFC 4180 has it. Beyond that, lines may end in any way, spaces may stand around
 * a quoted cell, and a quote within a bare cell is text.
 *
 * <p>An import needs more than a cell's text: whether it was quoted, since only then are its outer spaces surely
 * meant; and a bound on a row, since one stray quote would take in the rest of the file.
 */
final class CsvRows {
    /** @param padded it has spaces at either end that no quotes hold. They are in the text of a bare cell */
    record Cell(String text, boolean quoted, boolean padded) {
        String trimmed() {
            return quoted ? text : strip(text);
        }
    }

    /** The largest value in base64, and room for the rest. */
    private static final int ROW_CHARS_MAX = 2 * Limits.VALUE_BYTES_MAX;
    /** As many as a spreadsheet has columns. */
    private static final int CELLS_MAX = 16_384;

    private static final int END = -1;

    private final Reader text;
    private final char separator;
    /** The character last read. */
    private int current;

    private long lineBreaks;
    private long line;
    private int rowChars;

    CsvRows(Reader text, char separator) {
        this.text = text;
        this.separator = separator;
    }

    /** Null after the last. A blank line is a row of one cell. */
    @Nullable
    List<Cell> next() throws IOException {
        if (current == END) return null;
        line = lineBreaks + 1;
        rowChars = 0;
        boolean afterCarriageReturn = current == '\r';
        advance();
        if (afterCarriageReturn && current == '\n') advance();
        // Files that were joined have a mark at the start of each part.
        if (current == TextReader.BYTE_ORDER_MARK) advance();
        if (current == END) return null;
        var cells = new ArrayList<Cell>();
        for (cells.add(cell()); current == separator; cells.add(cell())) {
            if (cells.size() == CELLS_MAX)
                throw refused("it has over " + CELLS_MAX + " cells; is this the right file?");
            advance();
        }
        return cells;
    }

    /** Passes over a line, whatever quotes it has. */
    void skipLine() throws IOException {
        line = lineBreaks + 1;
        while (lineBreaks < line && current != END) advance();
    }

    /** Where the last row began, from 1. */
    long line() {
        return line;
    }

    private Cell cell() throws IOException {
        var cell = new StringBuilder();
        for (; !atCellEnd() && isSpace(current); advance()) cell.append((char) current);
        if (current == '"') return quoted(!cell.isEmpty());
        for (; !atCellEnd(); advance()) cell.append((char) current);
        boolean padded = !cell.isEmpty() && (isSpace(cell.charAt(0)) || isSpace(cell.charAt(cell.length() - 1)));
        return new Cell(cell.toString(), false, padded);
    }

    private Cell quoted(boolean afterSpaces) throws IOException {
        var cell = new StringBuilder();
        while (true) {
            advance();
            if (current == END) throw refused("a quote opens a cell and none closes it; is the file cut short?");
            if (current == '"') {
                advance();
                if (current != '"') break;
            }
            cell.append((char) current);
        }
        boolean padded = afterSpaces || !atCellEnd();
        while (!atCellEnd() && isSpace(current)) advance();
        if (!atCellEnd()) {
            throw refused("text follows a closing quote; put the whole cell in quotes, and double each quote in it");
        }
        return new Cell(cell.toString(), true, padded);
    }

    private boolean atCellEnd() {
        return current == separator || current == '\n' || current == '\r' || current == END;
    }

    private void advance() throws IOException {
        int previous = current;
        current = text.read();
        if (current == '\r' || (current == '\n' && previous != '\r')) lineBreaks++;
        if (++rowChars > ROW_CHARS_MAX) {
            throw new CinnabarException(
                    ErrorCode.TOO_LARGE,
                    "its row is longer than " + ROW_CHARS_MAX + " characters; look for a quote that is not closed");
        }
    }

    static String strip(String text) {
        int start = 0;
        int end = text.length();
        while (start < end && isSpace(text.charAt(start))) start++;
        while (start < end && isSpace(text.charAt(end - 1))) end--;
        return text.substring(start, end);
    }

    private static boolean isSpace(int c) {
        return c == '\t' || Character.getType(c) == Character.SPACE_SEPARATOR;
    }
}
