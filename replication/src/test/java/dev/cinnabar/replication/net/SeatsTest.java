package dev.cinnabar.replication.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.replication.net.Seats.Kind;
import org.junit.jupiter.api.Test;

class SeatsTest {
    private static final long PLENTY = 1L << 40;

    /** How many a new listener gets. */
    private static int fill(Seats seats, Kind kind) {
        int open = 0;
        while (seats.take(kind, open) == null) open++;
        return open;
    }

    @Test
    void aQuarterOfTheDescriptorsIsKeptBackAndEachListenerGetsAFewOfThose() {
        var seats = new Seats(1024, PLENTY);
        assertThat(fill(seats, Kind.CLIENT)).isEqualTo(768);
        assertThat(seats.take(Kind.CLIENT, 768)).contains("open files");
        assertThat(fill(seats, Kind.NODE)).isEqualTo(16);
    }

    @Test
    void clientsAndNodesEachHaveAQuarterOfTheHeap() {
        var seats = new Seats(PLENTY, 256 << 20);
        assertThat(fill(seats, Kind.CLIENT)).isEqualTo(16_384);
        assertThat(fill(seats, Kind.NODE)).isEqualTo(2048);
        assertThat(fill(new Seats(PLENTY, 256 << 20), Kind.TLS_CLIENT)).isEqualTo(2048);

        assertThat(seats.take(Kind.CLIENT, 16_384)).contains("larger heap");
        seats.give(Kind.CLIENT);
        assertThat(seats.take(Kind.CLIENT, 16_383)).isNull();
    }

    @Test
    void noListenerHasMoreThanItsMost() {
        assertThat(fill(new Seats(PLENTY, PLENTY), Kind.CLIENT)).isEqualTo(Seats.PER_LISTENER_MAX);
    }
}
