package dev.cinnabar.bridge.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.PositionMove;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class PlaceTest {
    private static final Head AT = Head.empty(DatabaseId.random()).movedTo(48_112, 0, Digest.of(new byte[1]));

    @Test
    void theLongestPlaceIsAPositionAndReadsBack() {
        var longest = new byte[Limits.KEY_BYTES_MAX];
        Arrays.fill(longest, (byte) 0xfe);
        String text = new Place(AT, longest, Place.Stage.RECOPYING, Key.of(longest)).text();

        Place read = Place.parse(new PositionMove("cluster", "", text).to(), longest);
        assertThat(read.at()).isEqualTo(AT);
        assertThat(read.stage()).isEqualTo(Place.Stage.RECOPYING);
        assertThat(read.copiedThrough()).isEqualTo(Key.of(longest));
    }

    @Test
    void anotherBridgesPositionIsRefused() {
        assertThatThrownBy(() -> Place.parse("1700000000000000000", new byte[0]))
                .hasMessageContaining("another --position");
    }

    @Test
    void noKeyLiesBetweenAPrefixAndTheKeyBeforeIt() {
        assertThat(Place.keyBefore(new byte[0])).isNull();
        assertThat(Place.keyBefore(new byte[] {0})).isNull();
        assertThat(Place.keyBefore(new byte[] {7, 0})).isEqualTo(Key.of(new byte[] {7}));

        var greatest = new byte[Limits.KEY_BYTES_MAX];
        Arrays.fill(greatest, (byte) 0xff);
        greatest[0] = 7;
        greatest[1] = 0x7f;
        assertThat(Place.keyBefore(new byte[] {7, (byte) 0x80})).isEqualTo(Key.of(greatest));
    }
}
