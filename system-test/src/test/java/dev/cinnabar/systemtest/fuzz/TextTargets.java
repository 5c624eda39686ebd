package dev.cinnabar.systemtest.fuzz;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.store.files.Facts;
import java.nio.file.Path;
import java.util.List;

/** Short texts that people type, and the small files of a data directory. */
final class TextTargets {
    private TextTargets() {}

    static List<Target> all() {
        return List.of(
                Codec.ofText(Durations::parse, Durations::format)
                        .target("duration", Codec.texts("0", "250ms", "1.5s", "90 m", "12h", "36500d")),
                Codec.ofText(Address.Tcp::parse, Address::toString)
                        .target("address", Codec.texts("root-1.example:7400", "[::1]:0", "[fe80::1%lo]:1")),
                Codec.ofText(Expiry::expiresAt, at -> at.deadline().toString())
                        .target(
                                "deadline",
                                Codec.texts("1900000000", "2030-01-31T12:00:00Z", "2030-01-31 12:00:00.5 +0100")),
                Codec.ofText(text -> DatabaseId.parse(text).orElse(null), DatabaseId::toString)
                        .target("database-id", Codec.texts("0123456789abcdef0123456789ABCDEF")),
                new Target("raw-text", Codec.texts("plain", "schön \u001b[0m 😀"), TextTargets::rawText),
                new Target(
                        "small-file",
                        Codec.texts("format=1\n", "format=1\nengine=lmdb\nrole=a=b\n"),
                        TextTargets::facts));
    }

    private static boolean rawText(byte[] input) {
        requireSame(input, RawText.bytes(RawText.of(input)), "the bytes did not survive as text");
        require(RawText.quoted(input).codePoints().noneMatch(Text::isInvisible), "a control character is shown raw");
        return true;
    }

    private static boolean facts(byte[] lines) throws Exception {
        Path file = Scratch.facts("facts", lines);
        var read = Oracle.parse(() -> Facts.read(file).orElseThrow(), ErrorCode.DAMAGED);
        if (!read.accepted()) return false;
        var written = new StringBuilder("format=1\n");
        read.value().forEach((name, value) -> written.append(name + "=" + value + "\n"));
        Path again = Scratch.facts("facts", written.toString().getBytes(UTF_8));
        requireSame(read.value(), Facts.read(again), "it changed when it was written and read again");
        return true;
    }
}
