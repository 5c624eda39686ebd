package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.transfer.CsvOptions;
import dev.cinnabar.ops.transfer.Format;
import dev.cinnabar.ops.transfer.ImportFile;
import dev.cinnabar.ops.transfer.KeyValue;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Each format of {@code cinnabar import}. */
final class ImportTargets {
    private static final String[] JSON_LINES = {
        "{\"key\":\"a\",\"value\":\"b\\n\\u00e9\"}\n{\"key_base64\":\"/w==\",\"value_base64\":\"AAE=\",\"flags\":7}\r\n",
        "{\"key\":\"a\",\"value\":\"\",\"ttl\":\"1h\"}\n\n{\"key\":\"b\",\"value\":\"c\",\"expires_at\":1900000000}"
    };
    private static final String[] CONSUL = {
        "[{\"key\":\"a/b\",\"flags\":0,\"value\":\"eA==\"},\n {\"key\":\"c/\",\"flags\":42,\"value\":\"\"}]",
        "[{\"Key\":\"a\",\"Flags\":1,\"Value\":null,\"Namespace\":\"n\",\"CreateIndex\":5}][]"
    };
    private static final String[] ETCD = {
        "{\"header\":{\"revision\":3},\"kvs\":[{\"key\":\"YQ==\",\"version\":1,\"value\":\"eA==\",\"lease\":7},"
                + "{\"key\":\"Yg==\",\"mod_revision\":2}],\"more\":false,\"count\":2}\n{\"header\":{}}"
    };
    private static final String[] CSV = {
        "key,value\na,b\n\"c,\"\"d\",\"e\r\nf\"\n",
        "sep=;\r\nKey;Value;flags;ttl;note\r\na;b;3.0;1h;x\r\n;;;;\r\n",
        "A title\n\nkey_base64\tvalue_base64\texpires_at\n/w==\tAAE=\t2030-01-31 12:00:00 +0100\n",
        "key | value\n#a | 'b'\n\u001a"
    };

    private ImportTargets() {}

    static List<Target> all() {
        return List.of(
                target("import-jsonl", Format.JSONL, CsvOptions.NONE, Codec.texts(JSON_LINES)),
                target("import-consul", Format.CONSUL, CsvOptions.NONE, Codec.texts(CONSUL)),
                target("import-etcd", Format.ETCD, CsvOptions.NONE, Codec.texts(ETCD)),
                target("import-csv", Format.CSV, CsvOptions.NONE, Codec.texts(CSV)),
                target(
                        "import-csv-no-header",
                        Format.CSV,
                        new CsvOptions(null, null, null, true, CsvOptions.Spaces.TRIM),
                        Codec.texts("a,b\n c , \"d\" \n", "a\tb\r\n")),
                target("import-detected", null, CsvOptions.NONE, ImportTargets::inEveryEncoding));
    }

    private static List<byte[]> inEveryEncoding() {
        return Stream.of(JSON_LINES, CONSUL, ETCD, CSV)
                .flatMap(files -> Stream.of(UTF_8, UTF_16, UTF_16LE, Charset.forName("UTF-32BE"))
                        .map(files[0]::getBytes))
                .toList();
    }

    private static Target target(String name, Format format, CsvOptions csv, Supplier<List<byte[]>> valid) {
        var options = new ImportFile.Options(format, csv, new byte[0]);
        return new Target(name, valid, input -> {
            Oracle.Parsed<List<KeyValue>> read = Splits.agreed(input, pieces -> read(pieces, options));
            if (!read.accepted()) return false;
            String exported = read.value().stream().map(KeyValue::toLine).collect(Collectors.joining("\n"));
            requireSame(
                    read.value(),
                    records(new ByteArrayInputStream(exported.getBytes(UTF_8)), ImportFile.Options.NONE),
                    "its records changed when they were exported and imported");
            return true;
        });
    }

    /** How Jackson words a fault, and its column, depend on where its buffer ended. The record's number must not. */
    private static Oracle.Parsed<List<KeyValue>> read(List<byte[]> pieces, ImportFile.Options options)
            throws Exception {
        var read =
                Oracle.parse(() -> records(Splits.stream(pieces), options), ErrorCode.BAD_REQUEST, ErrorCode.TOO_LARGE);
        return read.accepted() ? read : new Oracle.Parsed<>(null, read.refusal().replaceFirst("(?s) near line .*", ""));
    }

    private static List<KeyValue> records(InputStream in, ImportFile.Options options) {
        var file = new ImportFile("file", in, options, note -> {});
        return Stream.generate(file::next).takeWhile(Objects::nonNull).toList();
    }
}
