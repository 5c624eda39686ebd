package dev.cinnabar.bench.writes;

import dev.cinnabar.core.Text;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads one of Cinnabar's watches. It picks fields out of each line, since {@code Data} needs no escaping. */
final class WatchLines implements Consumer<String> {
    private static final String INDEX = "{\"index\":";
    private static final String KEY = "\"key\":\"";
    private static final String VALUE = "\"value\":\"";

    private final Deliveries deliveries;
    private Deliveries.@Nullable Watcher watcher;
    private String unfinished = "";

    WatchLines(Deliveries deliveries) {
        this.deliveries = deliveries;
    }

    @Override
    public void accept(String piece) {
        String text = unfinished.isEmpty() ? piece : unfinished + piece;
        int from = 0;
        for (int end; (end = text.indexOf('\n', from)) >= 0; from = end + 1) read(text.substring(from, end));
        unfinished = text.substring(from);
    }

    private void read(String line) {
        if (!line.startsWith(INDEX)) throw new IllegalStateException("a watch ended with " + Text.quote(line));
        long index = Long.parseLong(line, INDEX.length(), line.indexOf(','), 10);
        if (watcher == null) watcher = deliveries.start(index);
        else if (line.endsWith("[]}")) watcher.progressed(index);
        else watcher.received(index, field(line, KEY), field(line, VALUE));
    }

    private static String field(String line, String opening) {
        int from = line.indexOf(opening) + opening.length();
        return line.substring(from, line.indexOf('"', from));
    }
}
