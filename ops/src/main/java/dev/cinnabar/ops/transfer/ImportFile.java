package dev.cinnabar.ops.transfer;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.text.TextReader;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The records of a file in any {@link Format}. Only one of them is in memory at a time. */
public final class ImportFile implements Source {
    /**
     * How a file is read.
     *
     * @param format null to tell it from the file
     * @param prefix goes before every key
     */
    public record Options(@Nullable Format format, CsvOptions csv, byte[] prefix) {
        public static final Options NONE = new Options(null, CsvOptions.NONE, new byte[0]);
    }

    private final String name;
    private final TextReader text;
    private final Options options;
    private final Consumer<String> notes;
    private @Nullable Records records;
    private boolean ended;
    private boolean empty = true;

    /** {@code notes} is told of what is left out, or may not be what the user meant. */
    public ImportFile(String name, InputStream in, Options options, Consumer<String> notes) {
        this.name = name;
        this.text = new TextReader(in);
        this.options = options;
        this.notes = note -> notes.accept(name + ": " + note);
    }

    @Override
    public @Nullable KeyValue next() {
        if (ended) return null;
        try {
            if (records == null) records = open();
            KeyValue record = records.next();
            ended = record == null;
            if (ended && empty) notes.accept("it holds no records");
            empty = false;
            return record == null ? null : record.under(options.prefix());
        } catch (CinnabarException e) {
            String place = position() == 0 ? "" : ", " + unit() + " " + position();
            throw new CinnabarException(e.code(), name + place + ": " + e.getMessage(), e);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read " + name + ": " + FileTrouble.explain(e), e);
        }
    }

    @Override
    public long bytesRead() {
        return text.bytesRead();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String unit() {
        return records == null ? "line" : records.unit();
    }

    @Override
    public long position() {
        return records == null ? 0 : records.position();
    }

    private Records open() throws IOException {
        Format named = options.format();
        return switch (named == null ? Format.detect(text.peek(Format.HEAD_CHARS)) : named) {
            case JSONL -> new JsonLines(text);
            case CONSUL -> new ConsulExport(text, named != null);
            case ETCD -> new EtcdExport(text, named != null, notes);
            case CSV -> new Csv(text, options.csv(), notes);
        };
    }
}
