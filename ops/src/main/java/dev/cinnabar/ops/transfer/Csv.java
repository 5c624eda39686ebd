package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.text.TextReader;
import dev.cinnabar.ops.transfer.CsvOptions.Spaces;
import dev.cinnabar.ops.transfer.CsvRows.Cell;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A table with a key and a value column. A cell is text, and is never taken for a number or a date. */
final class Csv implements Records {
    /** As a spreadsheet labels its last row, with a capital. */
    private static final Pattern TOTAL = Pattern.compile("(?=[GTS])(?i)(grand )?(totals?|sum):?");

    /** What Markdown and SQL shells draw under a header. */
    private static final Pattern RULE = Pattern.compile(":?-{3,}:?");

    private final CsvLayout layout;
    private final CsvRows rows;
    private final Consumer<String> notes;
    /** Null if nothing tells, and then such spaces are refused. */
    private final @Nullable Spaces spaces;

    private boolean toldOfCarriageReturns;
    private boolean toldOfOddKey;
    private @Nullable Cell lastKey;

    Csv(TextReader text, CsvOptions options, Consumer<String> notes) throws IOException {
        String head = text.peek(CsvLayout.HEAD_CHARS);
        Optional<CsvLayout> found = CsvLayout.find(head, options, notes);
        if (found.isEmpty()) {
            // If a bad byte hid the header, reading on names it.
            text.skip(head.length() + 1L);
            throw noHeader(head, options);
        }
        this.layout = found.get();
        this.notes = notes;
        this.spaces = options.spaces() == null && layout.isPadded() ? Spaces.TRIM : options.spaces();
        this.rows = new CsvRows(text, layout.separator());
    }

    @Override
    public @Nullable KeyValue next() throws IOException {
        while (rows.line() < layout.linesBefore()) rows.skipLine();
        for (List<Cell> row; (row = rows.next()) != null; ) {
            if (!isBlank(row)) return record(row);
        }
        if (lastKey != null) refuseTotal(lastKey);
        return null;
    }

    @Override
    public long position() {
        return rows.line();
    }

    private KeyValue record(List<Cell> row) {
        requireShape(row);
        byte[] key = bytes(row, "key");
        if (key.length == 0) throw refused("its key is empty; fill it in, or remove the row");
        Integer keyColumn = layout.columns().get("key");
        lastKey = keyColumn == null ? null : row.get(keyColumn);
        if (lastKey != null && !lastKey.quoted()) doubtBareKey(lastKey.trimmed(), row);
        String flags = setting(row, "flags");
        return new KeyValue(
                Key.of(key),
                bytes(row, "value"),
                flags == null ? 0 : flags(flags),
                Expiry.of(setting(row, "ttl"), setting(row, "expires_at")));
    }

    /** A column of numbers that has empty cells is written as 7.0 by pandas. But 1.000 may be a thousand. */
    private static long flags(String text) {
        return Fields.flags(text.replaceFirst("\\.0$", ""));
    }

    /** Other kinds of table have rows that CSV would take for records. */
    private void doubtBareKey(String key, List<Cell> row) {
        String remedy = "; remove it, or if it is a record, put its key in quotes";
        if (RULE.matcher(key).matches()) throw refused("it looks like a rule under the header" + remedy);
        if (key.startsWith("# ")) throw refused("it looks like a comment, which CSV does not have" + remedy);
        if (layout.header().isEmpty()
                && key.equalsIgnoreCase("key")
                && row.get(1).trimmed().equalsIgnoreCase("value")) {
            throw refused("it looks like a header; leave out --no-header, or if it is a record, put its key in quotes");
        }
        boolean apostrophes = key.length() > 1 && key.startsWith("'") && key.endsWith("'");
        if (toldOfOddKey || !(apostrophes || key.startsWith("#"))) return;
        toldOfOddKey = true;
        notes.accept("the key on line %d is taken as it stands, %s, since CSV has no %s"
                .formatted(rows.line(), Text.quote(key), apostrophes ? "single quotes" : "comments"));
    }

    private void refuseTotal(Cell key) {
        if (!TOTAL.matcher(key.trimmed()).matches()) return;
        String doubt = "its last row, " + Text.quote(key.trimmed()) + ", looks like a sum";
        if (!key.quoted()) throw refused(doubt + "; remove it, or if it is a record, put its key in quotes");
        notes.accept(doubt + ", but is taken for a record since it is in quotes");
    }

    private void requireShape(List<Cell> row) {
        if (row.equals(layout.header())) {
            throw refused("it repeats the header; remove it, or if it is a record, quote it unlike the header");
        }
        boolean fits = row.size() >= layout.width() || layout.isSpare(row.size());
        for (int column = 0; fits && column < row.size(); column++) {
            fits = column < layout.width() && (row.get(column).trimmed().isEmpty() || !layout.isSpare(column));
        }
        if (fits) return;
        String separator = Text.quote(String.valueOf(layout.separator()));
        throw refused(
                row.size() < layout.width()
                        ? "it has %d of %d cells; separate them with %s, and quote a cell that has a line break"
                                .formatted(row.size(), layout.width(), separator)
                        : "it has more cells than there are columns; put quotes around a cell that holds " + separator);
    }

    private byte[] bytes(List<Cell> row, String part) {
        Integer column = layout.columns().get(part);
        if (column == null) {
            String encoded = part + "_base64";
            return Fields.bytes(encoded, Objects.requireNonNullElse(setting(row, encoded), ""));
        }
        Cell cell = row.get(column);
        if (cell.padded() && !cell.quoted() && spaces == null) {
            throw refused("its " + part + " begins or ends with a space; give --spaces trim, or --spaces keep");
        }
        if (!toldOfCarriageReturns && cell.text().indexOf('\r') >= 0) {
            toldOfCarriageReturns = true;
            notes.accept(("a cell on line %d has CR or CRLF line ends, and they are kept;"
                            + " if an editor put them there, save the file with LF")
                    .formatted(rows.line()));
        }
        return Fields.bytes(part, spaces == Spaces.TRIM ? cell.trimmed() : cell.text());
    }

    /** A cell in which spaces mean nothing; null if it is empty, or the file has no such column. */
    private @Nullable String setting(List<Cell> row, String field) {
        Integer column = layout.columns().get(field);
        String text = column == null ? "" : CsvRows.strip(row.get(column).text());
        return text.isEmpty() ? null : text;
    }

    private static boolean isBlank(List<Cell> row) {
        return row.stream().allMatch(cell -> cell.trimmed().isEmpty())
                || (row.size() == 1 && row.get(0).text().equals(TextReader.END_OF_FILE_MARK));
    }

    private static CinnabarException noHeader(String head, CsvOptions options) {
        return refused(("it is neither JSON nor CSV with a header that names the columns %s and %s (it begins %s);"
                        + " name others with --key-column and --value-column, or give --no-header or --separator."
                        + " From etcdctl, export with -w json")
                .formatted(
                        Text.quote(Objects.requireNonNullElse(options.keyColumn(), "key")),
                        Text.quote(Objects.requireNonNullElse(options.valueColumn(), "value")),
                        Text.quote(head.strip().lines().findFirst().orElse(""))));
    }
}
