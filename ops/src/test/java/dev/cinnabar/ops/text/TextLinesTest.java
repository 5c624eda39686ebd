package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextLinesTest {
    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void everyWayOfSavingReadsTheSame(String encoding) throws IOException {
        List<String> lines = List.of("a = 1", "", "\u00e9\u20ac\ud83d\ude00".repeat(30_000), "last");
        for (String mark : List.of("", "\uFEFF")) {
            for (String ending : List.of("\n", "\r\n", "\r")) {
                for (String end : List.of("", ending, ending + "\u001a")) {
                    assertThat(read((mark + String.join(ending, lines) + end).getBytes(encoding)))
                            .isEqualTo(lines);
                }
            }
        }
    }

    @Test
    void joinedFilesLoseTheirMarksButTextKeepsItsOwn() throws IOException {
        assertThat(read("\uFEFFa\n\uFEFFb\uFEFF\u2028c\n".getBytes(UTF_8))).containsExactly("a", "b\uFEFF\u2028c");
    }

    @Test
    void emptyAndTinyFiles() throws IOException {
        assertThat(read(new byte[0])).isEmpty();
        assertThat(read("\uFEFF".getBytes(UTF_16LE))).isEmpty();
        assertThat(read(new byte[] {'a'})).containsExactly("a");
    }

    @Test
    void aCodePageIsRefusedAtItsOwnLine() throws IOException {
        var lines = new TextLines(new ByteArrayInputStream("a\nb\ncaf\u00e9\nd\n".getBytes("windows-1252")), 100);
        assertThat(lines.next()).isEqualTo("a");
        assertThat(lines.next()).isEqualTo("b");
        assertThatThrownBy(lines::next).hasMessageContainingAll("not valid UTF-8", "0xE9");
        assertThat(lines.number()).isEqualTo(3);
    }

    @Test
    void whatIsNotTextIsNamed() {
        assertThatThrownBy(() -> read(new byte[] {0x1f, (byte) 0x8b, 8, 0})).hasMessageContaining("gzip");
        assertThatThrownBy(() -> read("x".repeat(200_001).getBytes(UTF_8))).hasMessageContaining("longer than");
        assertThatThrownBy(() -> read(new byte[] {'a', 0, 'b'})).hasMessageContaining("not valid UTF-16LE");
    }

    private static List<String> read(byte[] file) throws IOException {
        var lines = new TextLines(new ByteArrayInputStream(file), 200_000);
        var all = new ArrayList<String>();
        for (String line; (line = lines.next()) != null; ) all.add(line);
        return all;
    }
}
