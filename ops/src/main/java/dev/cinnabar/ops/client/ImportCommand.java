package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.JsonLine;
import dev.cinnabar.ops.api.Terms;
import dev.cinnabar.ops.api.Written;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.FileTrouble;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.transfer.Import;
import dev.cinnabar.ops.transfer.ImportFile;
import dev.cinnabar.ops.transfer.KeyValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = {
            "Write keys from a JSON Lines file, at a root.",
            "Each line is like {\"key\":\"a\",\"value\":\"b\"}, and may have \"flags\", and \"ttl\" or \"expires_at\"."
                    + " Bytes that are not UTF-8 go in"
                    + " \"key_base64\" and \"value_base64\". A file is checked before anything is written."
        },
        footer = {"  cinnabar import dns.jsonl", "  gunzip < dns.jsonl.gz | cinnabar import -"})
public final class ImportCommand extends ClientCommand {
    private static final Duration QUOTA_WAIT = Duration.ofMinutes(20);

    @Parameters(paramLabel = "FILE", converter = Values.File.class, description = "The file, or - for standard input.")
    Path path;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    public ImportCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (path.toString().equals("-")) {
            write(new ImportFile("standard input", System.in), 0);
            return;
        }
        try {
            // A pipe can be read only once.
            long bytes = Files.isRegularFile(path) ? check() : 0;
            try (InputStream in = Files.newInputStream(path)) {
                write(new ImportFile(path.toString(), in), bytes);
            }
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read " + path + ": " + FileTrouble.explain(e), e);
        }
    }

    /** Reads the whole file, so that a bad line anywhere in it changes nothing. Returns its size. */
    private long check() throws IOException {
        long bytes = Files.size(path);
        try (InputStream in = Files.newInputStream(path)) {
            var file = new ImportFile(path.toString(), in);
            while (file.next() != null) terminal.progress(() -> "checking the file" + share(file, bytes));
            return bytes;
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), e.getMessage() + ". Nothing was written.", e);
        }
    }

    private void write(ImportFile file, long bytes) {
        var work = new Import(file, new Import.Root() {
            @Override
            public Written transact(List<String> ops) {
                return withinQuota(() -> node().transact(ops));
            }

            @Override
            public Written put(KeyValue record) {
                return withinQuota(() -> node().put(
                                record.key(), record.value(), record.flags(), record.expiry(), Terms.of(null, null)));
            }
        });
        Runtime.getRuntime().addShutdownHook(new Thread(() -> terminal.complain("interrupted. " + work.stop())));
        work.run(() -> terminal.progress(() -> "imported " + work.records() + " records" + share(file, bytes)));
        terminal.println(
                json
                        ? new JsonLine()
                                .number("imported", work.records())
                                .number("index", work.index())
                                .toString()
                        : "imported=" + work.records() + " index=" + work.index());
    }

    /** A batch can use up many seconds of a quota, and the next must wait for them. */
    private Written withinQuota(Supplier<Written> write) {
        long startNanos = System.nanoTime();
        while (true) {
            try {
                return write.get();
            } catch (CinnabarException e) {
                if (e.code() != ErrorCode.OVER_QUOTA || System.nanoTime() - startNanos > QUOTA_WAIT.toNanos()) throw e;
                terminal.progress(() -> "waiting for the producer's quota");
                LockSupport.parkNanos(e.retryAfter().toNanos());
            }
        }
    }

    private static String share(ImportFile file, long bytes) {
        return bytes == 0 ? "" : " (" + 100 * file.bytesRead() / bytes + "%)";
    }
}
