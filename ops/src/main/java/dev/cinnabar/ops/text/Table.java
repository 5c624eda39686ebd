package dev.cinnabar.ops.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Rows in aligned columns, for people. */
public final class Table {
    private static final List<String> SIZE_UNITS = List.of("B", "KB", "MB", "GB", "TB", "PB", "EB");

    private final List<List<String>> rows = new ArrayList<>();

    public Table(String... headings) {
        add(headings);
    }

    /** Three digits or so, in the units that flags take. */
    public static String size(long bytes) {
        int unit = 0;
        double amount = (double) bytes;
        for (; Math.abs(amount) >= 1000; unit++) amount /= 1000;
        return (unit == 0 ? Long.toString(bytes) : "%.1f".formatted(amount)) + SIZE_UNITS.get(unit);
    }

    public void add(String... cells) {
        rows.add(Arrays.stream(cells).map(cell -> RawText.printable(cell)).toList());
    }

    public void print(Terminal terminal) {
        var widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            for (int column = 0; column < widths.length; column++)
                widths[column] = Math.max(widths[column], row.get(column).length());
        }
        for (List<String> row : rows) {
            var line = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                line.append(row.get(column))
                        .append(" ".repeat(widths[column] + 2 - row.get(column).length()));
            }
            terminal.println(line.toString().stripTrailing());
        }
    }
}
