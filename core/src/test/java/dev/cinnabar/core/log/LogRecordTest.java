package dev.cinnabar.core.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;

class LogRecordTest {
    private static final Op.Put PUT = Op.Put.of(Key.of("a"), "xy".getBytes(UTF_8), -1, 9);
    private static final List<Op> OPS = List.of(PUT, new Op.Delete(Key.of("b")));
    private static final Transaction FIRST = Transaction.chained(Digest.ZERO, 1, 300, "dns", OPS);

    /** Written out by hand from the drawing: if this fails, every stored log has changed its meaning. */
    @Test
    void theFormatAndTheHashAreFixed() throws Exception {
        HexFormat hex = HexFormat.of();
        var sha = MessageDigest.getInstance("SHA-256");
        String content = "01" + "ac02" + "03646e73" + "00" + "02"
                + "01" + "0161" + "ffffffff0f" + "09" + "02" + hex.formatHex(sha.digest("xy".getBytes(UTF_8)))
                + "02" + "0162";
        String logHash = hex.formatHex(sha.digest(hex.parseHex("00".repeat(32) + content)));
        String record = "0100" + content + logHash + "01" + "7879";
        var crc = new CRC32C();
        crc.update(hex.parseHex(record));

        assertThat(FIRST.logHash()).hasToString(logHash);
        assertThat(hex.formatHex(LogRecord.encode(FIRST).bytes())).isEqualTo(record + "%08x".formatted(crc.getValue()));
    }

    @Test
    void aRecordReadsBackAsItWasWritten() {
        assertThat(LogRecord.decode(LogRecord.encode(FIRST).bytes()).transaction())
                .usingRecursiveComparison()
                .isEqualTo(FIRST);
    }

    @Test
    void leavingABodyOutDoesNotChangeHistory() {
        var bare = new Op.Put(PUT.key(), PUT.flags(), PUT.deadlineMillis(), PUT.length(), PUT.digest(), null);
        var without = new Transaction(1, 300, "dns", List.of(bare, OPS.get(1)), FIRST.logHash());

        Transaction read = LogRecord.decode(LogRecord.encode(without).bytes()).transaction();

        assertThat(read.follows(Digest.ZERO)).isTrue();
        assertThat(((Op.Put) read.ops().get(0)).body()).isNull();
        assertThat(read.follows(FIRST.logHash())).isFalse();
    }

    @Test
    void everyFlippedBitAndEveryCutIsNoticed() {
        byte[] good = LogRecord.encode(FIRST).bytes();
        for (int bit = 0; bit < good.length * 8; bit++) {
            byte[] flipped = good.clone();
            flipped[bit / 8] ^= (byte) (1 << (bit % 8));
            byte[] cut = Arrays.copyOf(good, bit / 8);
            assertThatThrownBy(() -> LogRecord.decode(flipped)).hasMessageContaining("damaged");
            assertThatThrownBy(() -> LogRecord.decode(cut)).hasMessageContaining("damaged");
        }
    }

    @Test
    void aBodyThatIsNotTheHashedValueIsRefused() {
        var forged = new Op.Put(PUT.key(), 0, 0, 2, PUT.digest(), "zz".getBytes(UTF_8));
        byte[] bytes = LogRecord.encode(Transaction.chained(Digest.ZERO, 1, 0, "", List.of(forged)))
                .bytes();

        assertThatThrownBy(() -> LogRecord.decode(bytes)).hasMessageContaining("fails its digest");
    }

    @Test
    void aLaterFormatAsksForAnUpgrade() {
        byte[] bytes = new ByteWriter().u8(2).toCheckedBytes();

        assertThatThrownBy(() -> LogRecord.decode(bytes))
                .hasMessageContaining("format 2")
                .hasMessageContaining("upgrade");
    }
}
