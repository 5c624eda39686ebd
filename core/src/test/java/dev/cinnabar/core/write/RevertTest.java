package dev.cinnabar.core.write;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Difference;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RevertTest {
    private static final long NOW = 1_000_000;
    private static final Key A = Key.of("a");
    private static final Key B = Key.of("b");

    private final Revert revert = new Revert(NOW);

    @Test
    void itRestoresFlagsAndDeadlinesOnConditionThatNothingMoves() {
        revert.add(new Difference(A, new Entry(3, 1, 42, NOW + 1, 0), null));
        revert.add(new Difference(B, null, entry(8, 1, Entry.NO_DEADLINE)));
        assertThat(revert.restoredKeys()).containsExactly(A);

        WriteRequest write = revert.transaction(List.of(new byte[] {'x'}));
        assertThat(write.conditions()).containsExactly(new Condition(A, Condition.ABSENT), new Condition(B, 8));
        assertThat(write.ops().get(0)).isInstanceOfSatisfying(Op.Put.class, put -> {
            assertThat(put.body()).containsExactly('x');
            assertThat(put.flags()).isEqualTo(42);
        });
        assertThat(write.ops().get(1)).isEqualTo(new Op.Delete(B));
        assertThat(write.expiries()).isEqualTo(Map.of(A, new Expiry.At(Instant.ofEpochMilli(NOW + 1))));
        assertThat(revert.bytes()).isEqualTo(write.bytes());
    }

    @Test
    void aValuePastItsDeadlineIsNotBroughtBack() {
        revert.add(new Difference(A, entry(3, 1, NOW), null));
        revert.add(new Difference(B, entry(4, 1, NOW - 1), entry(8, 1, Entry.NO_DEADLINE)));
        assertThat(revert.expired()).isEqualTo(2);
        assertThat(revert.undos()).containsExactly(new Revert.Undo(new Condition(B, 8), null, true));
    }

    @Test
    void itTakesExactlyAsManyKeysAsATransaction() {
        for (int n = 0; n < Limits.TRANSACTION_OPS_MAX; n++)
            revert.add(new Difference(Key.of("k" + n), null, entry(8, 1, 0)));
        assertThat(revert.transaction(List.of()).ops()).hasSize(Limits.TRANSACTION_OPS_MAX);
        assertThatThrownBy(() -> revert.add(new Difference(A, null, entry(8, 1, 0))))
                .hasMessageContainingAll("10000 keys", "nothing was written");
    }

    @Test
    void itTakesExactlyAsManyBytesAsATransaction() {
        revert.add(new Difference(A, entry(3, Limits.TRANSACTION_BYTES_MAX - 2, 0), null));
        assertThatThrownBy(() -> revert.add(new Difference(B, entry(3, 0, 0), null)))
                .hasMessageContainingAll("67108864 bytes", "nothing was written");
    }

    private static Entry entry(long version, int length, long deadlineMillis) {
        return new Entry(version, length, 0, deadlineMillis, 0);
    }
}
