package dev.cinnabar.ops.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LineDiffTest {
    @Test
    void aChangedLineComesWithThreeOnEachSide() {
        String before = numbers(20, "");
        assertThat(LineDiff.hunks(before, before.replace("\n10\n", "\nten\n")))
                .containsExactly("@@ -7,7 +7,7 @@", " 7", " 8", " 9", "-10", "+ten", " 11", " 12", " 13");
    }

    @Test
    void aMissingNewlineIsRemarkedOnlyWhereItIsTheDifference() {
        assertThat(LineDiff.hunks("on", "off")).containsExactly("@@ -1,1 +1,1 @@", "-on", "+off");
        assertThat(LineDiff.hunks("on\n", "on"))
                .containsExactly("@@ -1,1 +1,1 @@", "-on", "+on", "\\ No newline at end of value");
    }

    @Test
    void aNewValueIsAllAdditionsAndBlankLinesCount() {
        assertThat(LineDiff.hunks("", "\na\n\n").stream().skip(1)).containsExactly("+", "+a", "+");
        assertThat(LineDiff.hunks("a", "").stream().skip(1)).containsExactly("-a");
    }

    @Test
    void whatCannotBeSeenIsSpeltOut() {
        assertThat(LineDiff.hunks("a\tb\n", "a\tb\u001b[2J\r\n")).endsWith("-a\tb", "+a\tb\\u001b[2J\\u000d");
    }

    @Test
    void aLongTextThatIsAllNewIsShownAsARewrite() {
        List<String> hunks = LineDiff.hunks(numbers(100_000, "old"), numbers(100_000, "new"));
        assertThat(hunks)
                .hasSize(200_001)
                .startsWith("@@ -1,100000 +1,100000 @@", "-old1")
                .endsWith("+new100000");
    }

    private static String numbers(int count, String stem) {
        return IntStream.rangeClosed(1, count).mapToObj(n -> stem + n + "\n").collect(Collectors.joining());
    }
}
