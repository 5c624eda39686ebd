package dev.cinnabar.bridge.kt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.PositionMove;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class TranslationTest {
    private static final byte[] KEY = {'k'};
    private static final Translation USUAL = new Translation(new byte[0], KtSettings.Layout.USUAL);

    @Test
    void aKeyLivesThroughItsLastSecondAndADeadOneDeletesTheOldValue() {
        byte[] stored = hex("003b9aca00 76");
        assertThat(put(USUAL.stored(KEY, stored, 1_000_000_000_999L)).deadlineMillis())
                .isEqualTo(1_000_000_001_000L);
        assertThat(USUAL.stored(KEY, stored, 1_000_000_001_000L).ops()).containsExactly(new Op.Delete(Key.of(KEY)));
        assertThat(put(USUAL.stored(KEY, hex("ffffffffff"), 1)).deadlineMillis())
                .isEqualTo(Entry.NO_DEADLINE);
        assertThat(put(USUAL.stored(KEY, hex("fffffffffe"), 1)).deadlineMillis())
                .isEqualTo(Entry.NO_DEADLINE);
    }

    @Test
    void flagsAreTakenOffOnlyWhenAskedAndThere() {
        byte[] stored = hex("ffffffffff 616263 81020304");
        assertThat(put(USUAL.stored(KEY, stored, 1)).body()).hasSize(7);
        Translation flagged = with(new KtSettings.Layout(null, true, false));
        assertThat(put(flagged.stored(KEY, stored, 1)).body()).asString(UTF_8).isEqualTo("abc");
        assertThat(put(flagged.stored(KEY, stored, 1)).flags()).isEqualTo(0x81020304);
        assertThat(put(flagged.stored(KEY, hex("ffffffffff 616263"), 1)).body()).hasSize(3);
    }

    @Test
    void textIsNotTakenForAnExpiryUnlessTheOperatorSaysSo() {
        byte[] text = "hello world".getBytes(UTF_8);
        assertThatThrownBy(() -> USUAL.stored(KEY, text, 1)).hasMessageContaining("--expiry-prefix=false");
        assertThatThrownBy(() -> USUAL.stored(KEY, hex("00"), 1)).hasMessageContaining("ktopts=p");
        assertThat(put(with(new KtSettings.Layout(false, false, false)).stored(KEY, text, 1))
                        .body())
                .isEqualTo(text);
        assertThat(put(with(new KtSettings.Layout(true, false, false)).stored(KEY, text, 1))
                        .body())
                .hasSize(6);
    }

    @Test
    void thePrefixCountsTowardsAKeysLength() {
        var prefixed = new Translation(KEY, KtSettings.Layout.USUAL);
        byte[] stored = hex("ffffffffff");
        assertThat(USUAL.stored(new byte[0], stored, 1).leftOut()).contains("1 to 1024 bytes");
        assertThat(put(prefixed.stored(new byte[0], stored, 1)).key()).isEqualTo(Key.of("k"));
        assertThat(USUAL.stored(new byte[1024], stored, 1).leftOut()).isNull();
        assertThat(prefixed.stored(new byte[1024], stored, 1).ops()).isEmpty();
        assertThat(prefixed.remove(new byte[1024])).isEqualTo(Translation.Result.NOTHING);
    }

    @Test
    void theLongestPositionFitsAndReadsBack() {
        var key = new byte[Limits.KEY_BYTES_MAX - 2];
        Arrays.fill(key, (byte) 0xFF);
        var position = new KtPosition(65_535, hex("202b"), KtPosition.Stage.LOADING, Long.MAX_VALUE, true, 7, key);
        assertThat(KtPosition.parse(new PositionMove("kt", "", position.text()).to())
                        .orElseThrow())
                .usingRecursiveComparison()
                .isEqualTo(position);
        assertThat(KtPosition.parse("kt/1 db=0 following at=1797844027745000000"))
                .isPresent();
        assertThat(KtPosition.parse("kt/2 db=0 following at=1")).isEmpty();
        assertThat(KtPosition.parse("kt/1 db=0 following at=9999999999999999999"))
                .isEmpty();
    }

    private static Translation with(KtSettings.Layout layout) {
        return new Translation(new byte[0], layout);
    }

    private static Op.Put put(Translation.Result result) {
        return (Op.Put) result.ops().get(0);
    }

    private static byte[] hex(String text) {
        return HexFormat.of().parseHex(text.replace(" ", ""));
    }
}
