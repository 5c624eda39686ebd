package dev.cinnabar.replication.follow;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class GatheringTest {
    private static final long MILLISECOND = 1_000_000;
    private static final byte[] SMALL = new byte[300];

    private final Gathering gathering = new Gathering(0);

    @Test
    void onlyAStreamOfSmallCommitsRests() {
        assertThat(gathering.restNanos(List.of(SMALL), 0)).isZero();
        assertThat(gathering.restNanos(List.of(SMALL, SMALL), 3 * MILLISECOND)).isZero();
        assertThat(gathering.restNanos(List.of(SMALL), 4 * MILLISECOND)).isEqualTo(Gathering.REST_NANOS);
        assertThat(gathering.restNanos(List.of(SMALL, SMALL), 8 * MILLISECOND)).isEqualTo(Gathering.REST_NANOS);
        assertThat(gathering.restNanos(List.of(SMALL), 12 * MILLISECOND))
                .as("the stream has ended")
                .isZero();
        assertThat(gathering.restNanos(List.of(new byte[1 << 20]), 13 * MILLISECOND))
                .as("a backlog")
                .isZero();
    }
}
