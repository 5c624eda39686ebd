package dev.cinnabar.root.usage;

import dev.cinnabar.core.admin.Tally;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** Shares as metrics. */
final class UsageMeters {
    private final MultiGauge keys;
    private final MultiGauge bytes;
    private volatile Shares shares = new Shares(Map.of());

    UsageMeters(MeterRegistry meters) {
        keys = MultiGauge.builder("cinnabar.usage.keys")
                .description("Live keys under a producer's prefixes")
                .register(meters);
        bytes = MultiGauge.builder("cinnabar.usage")
                .description("Bytes of keys, values and metadata under a producer's prefixes")
                .baseUnit("bytes")
                .register(meters);
    }

    void show(Shares latest) {
        boolean sameOwners = latest.byOwner().keySet().equals(shares.byOwner().keySet());
        shares = latest;
        if (sameOwners) return;
        keys.register(rows(Tally::keys));
        bytes.register(rows(Tally::bytes));
    }

    private List<MultiGauge.Row<?>> rows(ToLongFunction<Tally> amount) {
        var rows = new ArrayList<MultiGauge.Row<?>>();
        for (String owner : shares.byOwner().keySet()) {
            rows.add(MultiGauge.Row.of(
                    Tags.of("producer", owner),
                    () -> amount.applyAsLong(shares.byOwner().getOrDefault(owner, Tally.ZERO))));
        }
        return rows;
    }
}
