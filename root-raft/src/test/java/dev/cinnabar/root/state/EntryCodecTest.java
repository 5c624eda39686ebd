package dev.cinnabar.root.state;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.writeIf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class EntryCodecTest {
    @Test
    void theFormatStaysAsItIs() {
        byte[] bytes = EntryCodec.encode(new RaftEntry.Batch(1, 2, List.of(writeIf("a", 3, delete("b")))));
        assertThat(HexFormat.of().formatHex(bytes, 0, bytes.length - Integer.BYTES))
                .isEqualTo("0102" + "0000000000000001" + "02" + "01" + "00" + "01016103" + "01020162");
    }

    @Test
    void everyFieldComesBackWithinTheEstimatedSize() {
        Op op = Op.Put.of(Key.of("k"), new byte[200], -1, Long.MAX_VALUE);
        WriteRequest request = writeIf("c", Condition.PRESENT, op, delete("d"));
        var batch = new RaftEntry.Batch(-5, 1234, List.of(request));
        byte[] bytes = EntryCodec.encode(batch);

        assertThat(EntryCodec.decode(bytes)).usingRecursiveComparison().isEqualTo(batch);
        assertThat(bytes.length).isLessThan(EntryCodec.bytesOf(request));
    }

    @Test
    void noticesAnyDamagedByte() {
        byte[] bytes = EntryCodec.encode(new RaftEntry.Batch(1, 2, List.of(writeIf("a", 3, put("b", "c")))));
        for (int at = 0; at < bytes.length; at++) {
            byte[] damaged = bytes.clone();
            damaged[at] ^= 1;
            assertThatThrownBy(() -> EntryCodec.decode(damaged)).hasMessageContaining("checksum");
        }
    }

    @Test
    void refusesWhatALaterReleaseWrote() {
        assertThatThrownBy(() -> EntryCodec.decode(new ByteWriter().u8(2).toCheckedBytes()))
                .hasMessageContaining("format 2")
                .hasMessageContaining("upgrade");
        assertThatThrownBy(() -> EntryCodec.decode(new ByteWriter().u8(1).u8(99).toCheckedBytes()))
                .hasMessageContaining("kind 99");
    }
}
