package dev.cinnabar.bench.writes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.bench.rig.Data;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The benchmark of watchers notices a wrong stream. */
class DeliveriesTest {
    private final Deliveries deliveries = new Deliveries(2);
    private final WatchLines one = new WatchLines(deliveries);
    private final WatchLines other = new WatchLines(deliveries);
    private final CompletableFuture<Void> first = deliveries.expect(0);

    @BeforeEach
    void startAtIndexSeven() {
        deliveries.expect(1);
        one.accept(progress(7));
        other.accept(progress(7));
    }

    @Test
    void aWriteIsDoneWhenTheLastWatcherHasAllOfItsLine() {
        one.accept(put(8, 0) + put(9, 1));
        other.accept(put(8, 0).substring(0, 50));
        assertThat(first).isNotDone();
        other.accept(put(8, 0).substring(50));
        assertThat(first).isCompleted();
    }

    @Test
    void aGapIsNoticed() {
        assertThatThrownBy(() -> one.accept(put(9, 1))).hasMessageContaining("gap");
        assertThatThrownBy(() -> other.accept(progress(8))).hasMessageContaining("past a write");
    }

    @Test
    void watchersMustAgreeOnTheOrder() {
        one.accept(put(8, 0) + put(9, 1));
        assertThatThrownBy(() -> other.accept(put(8, 1))).hasMessageContaining("wrong event");
    }

    private static String progress(long index) {
        return "{\"index\":" + index + ",\"events\":[]}\n";
    }

    private static String put(long index, int number) {
        return "{\"index\":%d,\"events\":[{\"op\":\"put\",\"key\":\"%s\",\"value\":\"%s\"}]}\n"
                .formatted(index, Data.keyText(number), Data.valueText(number));
    }
}
