package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Reading.line;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Expiry;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatsTest {
    private static final String JSON_LINES = """
            {"key":"café","value":"a,b"}
            {"key":"dir/","value":""}
            """;
    private static final String CONSUL = """
            [
            \t{"key": "café", "flags": 0, "value": "YSxi"},
            \t{"key": "dir/", "flags": 0, "value": ""}
            ]
            """;
    private static final String CONSUL_HTTP = """
            [{"LockIndex":0,"Key":"café","Flags":0,"Value":"YSxi","CreateIndex":5,"ModifyIndex":5}]
            [{"LockIndex":0,"Key":"dir/","Flags":0,"Value":null,"CreateIndex":6,"ModifyIndex":6}]
            """;
    private static final String ETCD = """
            {"header":{"cluster_id":14841639068965178418,"revision":3},
             "kvs":[{"key":"Y2Fmw6k=","create_revision":2,"mod_revision":2,"version":1,"value":"YSxi"},
                    {"key":"ZGlyLw==","create_revision":3,"mod_revision":3,"version":1}],"count":2}
            """;
    private static final String CSV = """
            key,value
            café,"a,b"
            dir/,
            """;

    @ParameterizedTest
    @ValueSource(strings = {JSON_LINES, CONSUL, CONSUL_HTTP, ETCD, CSV})
    void everyFormatIsRecognisedHoweverItWasSaved(String file) throws IOException {
        var clean = new Reading(List.of(line("café", "a,b"), line("dir/", "")), List.of());
        for (String encoding : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
            for (String start : List.of("", "\uFEFF", "\uFEFF\n \n")) {
                for (String ending : List.of("\n", "\r\n", "\r", "\r\r\n", "\n \n")) {
                    for (String text : List.of(file, file.strip())) {
                        byte[] saved = (start + text).replace("\n", ending).getBytes(encoding);
                        assertThat(Reading.of(saved, null, CsvOptions.NONE)).isEqualTo(clean);
                    }
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {JSON_LINES, CONSUL, CSV, "café\n" + CSV})
    void aCodePageIsNamed(String file) {
        assertThatThrownBy(() -> Reading.of(file.getBytes("windows-1252"), null, CsvOptions.NONE))
                .hasMessageContaining("not valid UTF-8 (byte 0xE9)");
    }

    @ParameterizedTest
    @ValueSource(strings = {CONSUL, ETCD})
    void aDocumentThatIsCutAnywhereIsRefused(String file) {
        for (int length = 1; length < file.strip().length(); length++) {
            String cut = file.substring(0, length);
            assertThatThrownBy(() -> Reading.of(cut), cut).hasMessageMatching(".*(ends before|not valid JSON).*");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            [{"key":"a","value":"test"}]                             | record 1: it has no flags, so this JSON array is not
            [{"key":"a","flags":0,"value":"on"}]                     | record 1: its value is not base64
            [{"key":"a","flags":0}]                                  | it has no value
            [{"key":"a","flags":3304740253564472344,"value":""}]     | Consul's locks
            [{"key":"a","flags":0,"value":"","Value":"YQ=="}]        | value twice
            [{"key":"a","flags":0,"value":""},]                      | a comma too many
            [{"key":"a","flags":0,"value":""},{"key":"a","flags":0,"value":"","namespace":"b"}] | record 2: keys of the namespaces
            {"header":{},"kvs":[{"key":"YQ==","value":"YQ=="}],"more":true} | f: it has "more": true
            {"header":{},"kvs":[{"key":"YQ=="}],"count":1}           | --keys-only
            {"header":{},"count":3}                                  | --count-only
            {"kvs":[{"key":"a/b","value":"YQ=="}]}                   | its key is not base64
            {"header":{},"events":[]}                                | unknown field "events"
            ```json\\n[]\\n```                                       | backticks
            // saved today\\n[]                                      | begins with a comment
            app/port\\n80                                            | export with -w json
            """)
    void whatCouldBeMisreadIsRefusedWithItsCause(String file, String cause) {
        assertThatThrownBy(() -> Reading.of(file.replace("\\n", "\n"))).hasMessageContaining(cause);
    }

    @Test
    void aWorkbookIsNamed() {
        assertThatThrownBy(() -> Reading.of("PK\3\4")).hasMessageContaining("workbook");
    }

    @Test
    void namingTheFormatSettlesADoubt() {
        assertThat(Reading.of("[{\"key\":\"a\",\"value\":\"Yg==\"}]", Format.CONSUL)
                        .records())
                .containsExactly(line("a", "b"));
        assertThat(Reading.of("{\"kvs\":[{\"key\":\"YQ==\"}]}", Format.ETCD).records())
                .containsExactly(line("a", ""));
    }

    @Test
    void anExportOfKeysOnlyIsRefusedBeforeATransactionIsFull() {
        String endless = "{\"kvs\":[" + "{\"key\":\"YQ==\"},".repeat(999);
        assertThatThrownBy(() -> Reading.of(endless)).hasMessageContaining("--keys-only");
    }

    @Test
    void consulsFlagsAndBytesAreKeptAndALostLeaseIsTold() {
        assertThat(Reading.of("[{\"key\":\"a\",\"flags\":4294967295,\"value\":\"/wA=\"}]")
                        .records())
                .containsExactly("{\"key\":\"a\",\"value_base64\":\"/wA=\",\"flags\":4294967295}");
        assertThat(Reading.of("{\"kvs\":[{\"key\":\"YQ==\",\"value\":\"YQ==\",\"lease\":75}]}")
                        .notes())
                .containsExactly("f: keys that had a lease will not expire, as the export has no times: 1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "[]", "{\"header\":{}}", "key,value"})
    void aFileWithNoRecordsIsTold(String file) {
        assertThat(Reading.of(file)).isEqualTo(new Reading(List.of(), List.of("f: it holds no records")));
    }

    @Test
    void theLargestValueFitsADocumentAndNoLargerOne() {
        String start = "[{\"key\":\"a\",\"flags\":0,\"value\":\"" + "AAAA".repeat(Limits.VALUE_BYTES_MAX / 3);
        assertThat(open(start + "AA==\"}]").next().value().length).isEqualTo(Limits.VALUE_BYTES_MAX);
        assertThatThrownBy(() -> open(start + "AAA=\"}]").next()).hasMessageContaining("bytes allowed");
    }

    @Test
    void anExportGivesBackEveryByteFlagAndDeadline() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var records = new ArrayList<KeyValue>();
        for (int c : "\uFEFF\u2028\u0085\uFFFD\uD83D\uDE00".codePoints().toArray()) records.add(only(c));
        for (int c = 0; c < 256; c++) {
            records.add(only(c));
            var value = new byte[random.nextInt(20)];
            random.nextBytes(value);
            var deadline = new Expiry.At(Instant.ofEpochMilli(random.nextLong(1000, 1L << 45)));
            records.add(new KeyValue(Key.of(new byte[] {(byte) c}), value, random.nextLong(1L << 32), deadline));
        }
        Source source = open(records.stream().map(KeyValue::toLine).collect(Collectors.joining("\n")));
        for (KeyValue written : records) {
            KeyValue read = source.next();
            assertThat(read.key()).isEqualTo(written.key());
            assertThat(read.value()).isEqualTo(written.value());
            assertThat(read.flags()).isEqualTo(written.flags());
            assertThat(read.expiry()).isEqualTo(written.expiry());
        }
        assertThat(source.next()).isNull();
    }

    private static KeyValue only(int codePoint) {
        byte[] text = Character.toString(codePoint).getBytes(UTF_8);
        return new KeyValue(Key.of(text), text, 0, null);
    }

    private static Source open(String file) {
        return new ImportFile("f", new ByteArrayInputStream(file.getBytes(UTF_8)), ImportFile.Options.NONE, note -> {});
    }
}
