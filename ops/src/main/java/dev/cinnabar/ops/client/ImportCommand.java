package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.sync.SyncedFolder;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Summary;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.transfer.CsvOptions;
import dev.cinnabar.ops.transfer.DryRun;
import dev.cinnabar.ops.transfer.DryRun.Effect;
import dev.cinnabar.ops.transfer.Format;
import dev.cinnabar.ops.transfer.Import;
import dev.cinnabar.ops.transfer.ImportFile;
import dev.cinnabar.ops.transfer.ImportFolder;
import dev.cinnabar.ops.transfer.KeyValue;
import dev.cinnabar.ops.transfer.RemoteKeys;
import dev.cinnabar.ops.transfer.Source;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Write keys from a file or a folder, at a root.",
            "It reads JSON Lines like {\"key\":\"a\",\"value\":\"b\"}, the output of `consul kv export` and of"
                    + " `etcdctl get --prefix -w json`, CSV with a key and a value column, and a folder whose files"
                    + " are the values. A file or a folder is checked before anything is written."
        },
        footer = {
            "  cinnabar import dns.jsonl",
            "  cinnabar import hosts.csv --key-column host --value-column address --dry-run",
            "  cinnabar import /etc/nginx --prefix nginx/",
            "  consul kv export | cinnabar import -"
        })
public final class ImportCommand extends ClientCommand {
    @Parameters(
            paramLabel = "FILE",
            converter = Values.File.class,
            description = "The file or the folder, or - for standard input.")
    Path path;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            converter = FormatWord.class,
            description = "jsonl, consul, etcd or csv (default: what the file's beginning shows).")
    @Nullable
    Format format;

    @Option(
            names = "--prefix",
            paramLabel = "PREFIX",
            description = "Put this before every key. One that ends in a letter or a digit gets a slash (default: for"
                    + " a folder that `cinnabar sync` wrote, the prefix that it came from).")
    @Nullable
    String typedPrefix;

    @Option(names = "--dry-run", description = "Show which keys would be added or changed, and write nothing.")
    boolean dryRun;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Mixin
    CsvFlags csv;

    private long checkedBytes;

    public ImportCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        try {
            var options = new ImportFile.Options(format(), csv.options(), prefix());
            if (dryRun) {
                read(options, terminal::complain, this::rehearse);
            } else if (isFolder() || (!isStandardInput() && Files.isRegularFile(path))) {
                read(options, terminal::complain, this::check);
                read(options, toldAlready -> {}, this::write);
            } else {
                // A pipe can be read only once.
                read(options, terminal::complain, this::write);
            }
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read " + path + ": " + FileTrouble.explain(e), e);
        }
    }

    private @Nullable Format format() {
        boolean csvFlags = !csv.options().equals(CsvOptions.NONE);
        if (isFolder() && (csvFlags || format != null)) {
            throw wrong(
                    path + " is a folder, and its files are imported as they are; leave out --format and CSV flags");
        }
        if (csvFlags && format != null && format != Format.CSV) throw wrong("the CSV flags need --format csv, or none");
        if (csv.headerless && (csv.keyColumn != null || csv.valueColumn != null)) {
            throw wrong("with --no-header, columns have no names; leave out --key-column and --value-column");
        }
        return csvFlags ? Format.CSV : format;
    }

    private byte[] prefix() throws IOException {
        if (typedPrefix != null) return RawText.bytes(SyncedFolder.prefixOf(typedPrefix));
        Optional<byte[]> synced = isFolder() ? SyncedFolder.prefix(path) : Optional.empty();
        synced.ifPresent(
                prefix -> terminal.complain("%s was synced from %s, so its keys get that; --prefix sets another"
                        .formatted(path, RawText.quoted(prefix))));
        return synced.orElse(new byte[0]);
    }

    private void read(ImportFile.Options options, Consumer<String> notes, Consumer<Source> use) throws IOException {
        if (isStandardInput()) {
            use.accept(new ImportFile("standard input", System.in, options, notes));
        } else if (isFolder()) {
            use.accept(new ImportFolder(path, options.prefix(), notes));
        } else {
            try (InputStream in = Files.newInputStream(path)) {
                use.accept(new ImportFile(path.toString(), in, options, notes));
            }
        }
    }

    /** Reads it all, so that a bad record anywhere in it changes nothing. */
    private void check(Source source) {
        try {
            drain(source, record -> {});
            checkedBytes = source.bytesRead();
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), e.getMessage() + ". Nothing was written.", e);
        }
    }

    private void drain(Source source, Consumer<KeyValue> each) {
        for (KeyValue record; (record = source.next()) != null; ) {
            each.accept(record);
            terminal.progress(() -> "checking " + source.unit() + " " + source.position());
        }
    }

    private void write(Source source) {
        var work = new Import(source, new RemoteKeys(node(), terminal::progress));
        Runtime.getRuntime().addShutdownHook(new Thread(() -> terminal.complain("interrupted. " + work.stop())));
        work.run(() -> terminal.progress(() -> "imported " + work.records() + " records" + share(source)));
        terminal.println(new Summary(json)
                .number("imported", work.records())
                .number("index", work.index())
                .toString());
    }

    private void rehearse(Source source) {
        var rehearsal = new DryRun(Runtime.getRuntime().maxMemory() / 2);
        drain(source, rehearsal::add);
        var counts = new EnumMap<Effect, Long>(Effect.class);
        rehearsal.compare(new RemoteKeys(node().uncounted(), terminal::progress), (key, effect) -> {
            if (counts.isEmpty()) terminal.flush();
            counts.merge(effect, 1L, Long::sum);
            if (!json && effect != Effect.UNCHANGED) terminal.println(word(effect) + " " + RawText.quoted(key.bytes()));
        });
        var summary = new Summary(json);
        if (json) summary.truth("dry_run", true);
        for (Effect effect : Effect.values()) summary.number(word(effect), counts.getOrDefault(effect, 0L));
        terminal.println((json ? "" : "dry run: ") + summary);
    }

    private boolean isStandardInput() {
        return path.toString().equals("-");
    }

    private boolean isFolder() {
        return !isStandardInput() && Files.isDirectory(path);
    }

    private String share(Source source) {
        return checkedBytes == 0 ? "" : " (" + 100 * source.bytesRead() / checkedBytes + "%)";
    }

    private static String word(Effect effect) {
        return effect.name().toLowerCase(Locale.ROOT);
    }

    static final class FormatWord extends Choice<Format> {
        FormatWord() {
            super(Format.class);
        }
    }
}
