package dev.cinnabar.replication.wire;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import org.junit.jupiter.api.Test;

/** Pages of a copy that are small on the wire, from an upstream that is wrong. */
class BombsTest {
    private static final int MIB = 1 << 20;

    @Test
    void aPageIsUnpackedNoFurtherThanItSaysAndMaySayNoMoreThanAPageHas() {
        byte[] megabyte = Zstd.compress(new byte[MIB]);
        var bomb = new ByteWriter();
        for (int i = 0; i < 16_384; i++) bomb.raw(megabyte);

        assertThatThrownBy(new LogMessage.PackedRows(MIB, bomb.toBytes())::unpack)
                .hasMessageContaining("does not decompress");
        byte[] boastful =
                new ByteWriter().varLong(1 << 30).bytes(bomb.toBytes()).toBytes();
        assertThatThrownBy(() -> MessageType.read(MessageType.PACKED_ROWS.number, boastful))
                .hasMessageContaining("at most");
    }

    @Test
    void norMayItHoldMoreRowsThanFitInOne() {
        var plain = new ByteWriter();
        Head.empty(new DatabaseId(1, 2)).writeTo(plain);
        byte[] page = plain.bool(true).varLong(MIB).raw(new byte[MIB]).toBytes();

        assertThatThrownBy(new LogMessage.PackedRows(page.length, Zstd.compress(page))::unpack)
                .hasMessageContaining("it holds 1048576 where at most");
    }
}
