package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Reading.line;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.transfer.CsvOptions.Spaces;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvTest {
    private static final List<String> CLEAN = List.of(line("a", "1,5;x"), line("007", "1e3"));

    @ParameterizedTest
    @ValueSource(
            strings = {
                "key,value\na,\"1,5;x\"\n007,1e3",
                "key;value\na;\"1,5;x\"\n007;1e3",
                "key\tvalue\na\t1,5;x\n007\t1e3",
                "sep=:\r\nkey:value\r\na:1,5;x\r\n007:1e3\r\n\u001a",
                "\"key\",\"value\"\n\"a\",\"1,5;x\"\n\"007\",\"1e3\"",
                "VALUE,Key\n\"1,5;x\",a\n1e3,007",
                "key, value\na, \"1,5;x\"\n007, 1e3",
                "key | value\na   | 1,5;x\n007 | 1e3  ",
                "key,value,\na,\"1,5;x\",\n,,\n  \n007,1e3\n,,\n",
                "key,value,flags,TTL\na,\"1,5;x\",0,\n\uFEFF007,1e3,,",
                "key_base64,value_base64\nYQ==,MSw1O3g=\nMDA3,MWUz"
            })
    void everyWayOfWritingATableReadsTheSame(String file) {
        assertThat(Reading.of(file)).isEqualTo(new Reading(CLEAN, List.of()));
    }

    @Test
    void whatIsLeftOutIsTold() {
        Reading reading = Reading.of("Hosts,,\r\n\r\n,key,value,owner\r\n0,a,\"1,5;x\",me\r\n1,007,1e3,\r\n");
        assertThat(reading.records()).isEqualTo(CLEAN);
        assertThat(reading.notes())
                .containsExactly(
                        "f: ignoring line 1, which is above the header: \"Hosts,,\"",
                        "f: ignoring these columns: number 1, \"owner\"");
        assertThat(Reading.of("key,value\ntotal,1\n\"Total\",1").notes())
                .singleElement()
                .asString()
                .contains("looks like a sum");
    }

    @Test
    void theMarksOfOtherTablesAreNotTakenInSilence() {
        assertThatThrownBy(() -> Reading.of("| key | value |\n|:---|---|\n| a | 1 |"))
                .hasMessageContaining("line 2: it looks like a rule");
        assertThatThrownBy(() -> read("Key;Value\na;1", new CsvOptions(null, null, null, true, null)))
                .hasMessageContaining("leave out --no-header");
        assertThat(Reading.of("key,value\n#a,1\n#b,2").notes())
                .containsExactly("f: the key on line 2 is taken as it stands, \"#a\", since CSV has no comments");
        assertThat(Reading.of("key,value\n'a','1'").notes())
                .singleElement()
                .asString()
                .contains("no single quotes");
        assertThat(Reading.of("key,value\n\"# a\",1\n\"---\",2").records())
                .containsExactly(line("# a", "1"), line("---", "2"));
    }

    @Test
    void quotesKeepEveryCharacter() {
        Reading reading = Reading.of("key,value\r\n\" a \",\"x\"\"\n\r\n\uFEFFy\"\r\nb,{\"n\":1}\r\n");
        assertThat(reading.records()).containsExactly(line(" a ", "x\\\"\\n\\r\\n\uFEFFy"), line("b", "{\\\"n\\\":1}"));
        assertThat(reading.notes()).singleElement().asString().contains("line 2 has CR or CRLF");
    }

    @Test
    void flagsAndExpiryHaveColumns() {
        assertThat(Reading.of("key,value,flags,ttl,Expires At\na,b,7.0,1s,\nc,d,,,2030-01-31 12:00:00Z")
                        .records())
                .containsExactly(
                        "{\"key\":\"a\",\"value\":\"b\",\"flags\":7,\"ttl\":\"1000ms\"}",
                        "{\"key\":\"c\",\"value\":\"d\",\"expires_at\":\"2030-01-31T12:00:00Z\"}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            key,value/a,"x/y"/b,1,5        | line 4: it has more cells
            key,value,/a,1,5               | line 2: it has more cells
            key,value/a;b                  | line 2: it has 1 of 2 cells
            key,value/a,"b/c,d             | line 2: a quote opens a cell and none closes it
            key,value/a,"b\\"c"            | line 2: text follows a closing quote
            key,value/a, b                 | line 2: its value begins or ends with a space
            key,value/a\u00a0,b            | line 2: its key begins or ends with a space
            key,value/,b                   | line 2: its key is empty
            key,value/a,b/key,value        | line 3: it repeats the header
            key,value,flags/a,b,1.000      | line 2: its flags are not a whole number
            key,value/a,1/Total,1/         | its last row, "Total", looks like a sum
            key,value/---,-----/a,b        | line 2: it looks like a rule
            key,value/a,b/# old,entry      | line 3: it looks like a comment
            a,b/key,value/z,b              | line 1 is above the header but could be a record
            key,value,Value/a,b,c          | two columns for the value
            key,value,flag/a,b,1           | write "flags" if that was meant
            host,address/a,b               | (it begins "host,address"); name others with --key-column
            """)
    void whatCouldBeMisreadIsRefusedWithItsLineAndCause(String lines, String cause) {
        for (String ending : List.of("\n", "\r\n", "\r")) {
            assertThatThrownBy(() -> Reading.of(lines.replace("/", ending))).hasMessageContaining(cause);
        }
    }

    @Test
    void optionsSettleWhatTheFileLeavesOpen() {
        assertThat(read("Host;key;IP\na;x;b", new CsvOptions(null, "host", "ip", false, null)))
                .containsExactly(line("a", "b"));
        assertThat(read("key,value\na, b ", new CsvOptions(null, null, null, false, Spaces.KEEP)))
                .containsExactly(line("a", " b "));
        assertThat(read("key,value\na, b ", new CsvOptions(null, null, null, false, Spaces.TRIM)))
                .containsExactly(line("a", "b"));
        var headerless = new CsvOptions(null, null, null, true, null);
        assertThat(read("a;b\nc;1,5", headerless)).containsExactly(line("a", "b"), line("c", "1,5"));
        assertThatThrownBy(() -> read("c;1,5", headerless)).hasMessageContaining("give --separator");
        assertThat(read("c;1,5", new CsvOptions(';', null, null, true, null))).containsExactly(line("c", "1,5"));
    }

    @Test
    void aStrayQuoteDoesNotTakeInTheWholeFile() {
        assertThatThrownBy(() -> Reading.of("key,value\na,\"" + "b,c\n".repeat(Limits.VALUE_BYTES_MAX / 2)))
                .hasMessageContainingAll("line 2", "a quote that is not closed");
    }

    private static List<String> read(String file, CsvOptions options) {
        return Reading.of(file.getBytes(UTF_8), Format.CSV, options).records();
    }
}
