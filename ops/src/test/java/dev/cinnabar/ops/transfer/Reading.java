package dev.cinnabar.ops.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** All that a source gave: its records as an export's lines, and its notes. */
record Reading(List<String> records, List<String> notes) {
    static Reading of(String file) {
        return of(file.getBytes(UTF_8), null, CsvOptions.NONE);
    }

    static Reading of(String file, Format format) {
        return of(file.getBytes(UTF_8), format, CsvOptions.NONE);
    }

    /** The file arrives a few bytes at a time, as from a slow pipe. */
    static Reading of(byte[] file, Format format, CsvOptions csv) {
        var in = new ByteArrayInputStream(file) {
            @Override
            public synchronized int read(byte[] into, int offset, int length) {
                return super.read(into, offset, Math.min(length, pos < 1000 ? 3 : length));
            }
        };
        return of(notes -> new ImportFile("f", in, new ImportFile.Options(format, csv, new byte[0]), notes));
    }

    static Reading of(Function<Consumer<String>, Source> open) {
        var reading = new Reading(new ArrayList<>(), new ArrayList<>());
        Source source = open.apply(reading.notes::add);
        for (KeyValue record; (record = source.next()) != null; ) reading.records.add(record.toLine());
        return reading;
    }

    /** Both are as JSON spells them. */
    static String line(String key, String value) {
        return "{\"key\":\"" + key + "\",\"value\":\"" + value + "\"}";
    }
}
