package dev.cinnabar.replication.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class HandshakesTest {
    /** Room for 1000 bytes as they are received. */
    private final Handshakes handshakes = new Handshakes(16_000);

    private final List<String> displaced = new ArrayList<>();

    @Test
    void theLargestGivesWayToASmallOne() {
        Handshakes.Share large = begin("large");
        assertThat(large.add(700)).isTrue();
        assertThat(begin("middling").add(300)).isTrue();
        assertThat(displaced).isEmpty();

        assertThat(begin("small").add(1)).isTrue();
        assertThat(large.add(1)).isFalse();
        assertThat(displaced).containsExactly("large");
    }

    @Test
    void ofEqualsTheNewestGivesWay() {
        assertThat(begin("old").add(600)).isTrue();
        assertThat(begin("new").add(600)).isFalse();
        assertThat(displaced).containsExactly("new");
    }

    @Test
    void oneThatEndsGivesItsRoomBackOnce() {
        Handshakes.Share first = begin("first");
        first.add(400);
        first.add(600);
        first.end();
        first.end();

        Handshakes.Share second = begin("second");
        assertThat(second.add(1000)).isTrue();
        assertThat(second.add(1)).isFalse();
        assertThat(displaced).containsExactly("second");
    }

    private Handshakes.Share begin(String name) {
        return handshakes.begin(() -> displaced.add(name));
    }
}
