package dev.cinnabar.ops.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.transfer.DryRun.Effect;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class DryRunTest implements DryRun.Stored {
    private static final Expiry DEADLINE = Expiry.expiresAt("2030-01-31T12:00:00Z");

    private final Map<Key, KeyValue> stored = new HashMap<>();
    private final DryRun run = new DryRun(1 << 20);
    private int requests;
    private int listed;

    @Test
    void valueFlagsAndDeadlineAllCountAndTheLastRecordDecides() {
        for (String key : List.of("a", "b", "c", "d", "e", "f")) store(record(key, "v", 1, DEADLINE));
        run.add(record("a", "overwritten", 1, DEADLINE));
        run.add(record("a", "v", 1, DEADLINE));
        run.add(record("b", "w", 1, DEADLINE));
        run.add(record("c", "v", 2, DEADLINE));
        run.add(record("d", "v", 1, null));
        run.add(record("e", "v", 1, Expiry.ttl("1h")));
        run.add(record("ee", "v", 1, DEADLINE));
        assertThat(effects())
                .containsExactly(
                        Effect.UNCHANGED, Effect.CHANGED, Effect.CHANGED, Effect.CHANGED, Effect.CHANGED, Effect.ADDED);
    }

    @Test
    void manyKeysTakeFewRequestsAndLeaveTheRestOfTheDatabaseAlone() {
        for (int n = 0; n < 3000; n++) {
            KeyValue record = record((n % 2 == 0 ? "a/" : "z/") + n, "v", 0, null);
            run.add(record);
            if (n % 3 > 0) store(record);
            store(record("other/" + n, "v", 0, null));
        }
        List<Effect> effects = effects();
        assertThat(Collections.frequency(effects, Effect.ADDED)).isEqualTo(1000);
        assertThat(Collections.frequency(effects, Effect.UNCHANGED)).isEqualTo(2000);
        assertThat(requests).isLessThanOrEqualTo(256);
        assertThat(listed).isLessThanOrEqualTo(2000);
    }

    @Test
    void itsMemoryIsBounded() {
        assertThatThrownBy(() -> {
                    for (int n = 0; n < 10_000; n++) run.add(record("k" + n, "v", 0, null));
                })
                .hasMessageContaining("needs more memory");
    }

    @Override
    public Optional<KeyValue> entry(Key key) {
        requests++;
        return Optional.ofNullable(stored.get(key));
    }

    @Override
    public void list(byte[] prefix, Consumer<KeyValue> each) {
        requests++;
        stored.values().stream()
                .filter(record -> record.key().startsWith(prefix))
                .forEach(each.andThen(any -> listed++));
    }

    private List<Effect> effects() {
        var effects = new ArrayList<Effect>();
        run.compare(this, (key, effect) -> effects.add(effect));
        return effects;
    }

    private void store(KeyValue record) {
        stored.put(record.key(), record);
    }

    private static KeyValue record(String key, String value, long flags, Expiry expiry) {
        return new KeyValue(Key.of(key), value.getBytes(UTF_8), flags, expiry);
    }
}
