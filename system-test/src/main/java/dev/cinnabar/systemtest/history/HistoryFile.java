package dev.cinnabar.systemtest.history;

import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A history as JSON Lines, in no particular order. Any thread may add to it. */
public final class HistoryFile implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final ObjectWriter LINE = JSON.writerFor(Event.class);

    private final BufferedWriter out;

    public HistoryFile(Path file) throws IOException {
        out = Files.newBufferedWriter(file);
    }

    public static List<Event> read(Path file) throws IOException {
        try (MappingIterator<Event> events = JSON.readerFor(Event.class).readValues(file.toFile())) {
            return events.readAll();
        }
    }

    public void add(Event event) {
        try {
            out.write(LINE.writeValueAsString(event) + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
