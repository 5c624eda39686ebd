package dev.cinnabar.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class EntryTest {
    @Test
    void aPlainEntryIsTiny() {
        var entry = new Entry(5_000_000, 300, 0, Entry.NO_DEADLINE, 0x0102030405060708L);

        assertThat(HexFormat.of().formatHex(entry.encode())).isEqualTo("00" + "c096b102" + "ac02" + "0102030405060708");
    }

    @Test
    void everyFieldReadsBack() {
        var entry = new Entry(Long.MAX_VALUE, 25 << 20, 0xffff_fffe, 1_800_000_000_000L, -1);

        assertThat(Entry.decode(entry.encode())).isEqualTo(entry);
    }

    @Test
    void theStateDigestDependsOnContentsAndNotOnOrder() {
        Key a = Key.of("a");
        Key b = Key.of("b");
        var one = new Entry(1, 1, 0, 0, 1);
        var two = new Entry(2, 1, 0, 0, 1);
        StateDigest both = StateDigest.EMPTY.plus(a, one).plus(b, two);

        assertThat(StateDigest.EMPTY.plus(b, two).plus(a, one)).isEqualTo(both);
        assertThat(StateDigest.EMPTY.plus(a, two).plus(b, one)).isNotEqualTo(both);
        assertThat(both.minus(a, one).minus(b, two)).isEqualTo(StateDigest.EMPTY);
    }
}
