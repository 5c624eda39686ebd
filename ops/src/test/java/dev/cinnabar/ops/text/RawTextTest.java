package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RawTextTest {
    @Test
    void anyBytesSurvive() {
        long seed = Long.getLong("cinnabar.seed", 1L);
        var random = new Random(seed);
        for (int i = 0; i < 50_000; i++) {
            var bytes = new byte[random.nextInt(10)];
            random.nextBytes(bytes);
            assertThat(RawText.bytes(RawText.of(bytes))).as("seed %d", seed).isEqualTo(bytes);
        }
    }

    @Test
    void aCharacterWhoseSecondHalfLooksLikeARawByteIsStillText() {
        String text = "\ud83d\udcbe";
        assertThat(RawText.isUnicode(text)).isTrue();
        assertThat(RawText.bytes(text)).isEqualTo(text.getBytes(UTF_8));
        assertThat(RawText.printable(text)).isEqualTo(text);
    }

    @Test
    void printableTextCannotControlATerminal() {
        assertThat(RawText.printable("\u001b[2J\r\n\u202e\u00e9" + RawText.of(new byte[] {(byte) 0x9b})))
                .isEqualTo("\\u001b[2J\\u000d\\u000a\\u202e\u00e9\\x9b");
    }

    @Test
    void argumentsComeFromTheCommandLineOnlyIfItMatches() {
        byte[] commandLine = "java\0Main\0put\0\u00e9\0\0".getBytes(UTF_8);
        assertThat(Arguments.recover(List.of("put", "\ufffd\ufffd", ""), commandLine))
                .containsExactly("put", "\u00e9", "");
        assertThat(Arguments.recover(List.of("get", "a"), "java\0@file\0".getBytes(UTF_8)))
                .containsExactly("get", "a");
    }
}
