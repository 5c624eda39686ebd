package dev.cinnabar.relay.miss;

import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.read.Found;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Looks for values inside the data centre: in the relay's own cache, and then at a holder of each one's shard. */
public final class SiteLookup {
    /** Many round trips within a data centre, and about one to a distant replica. */
    private static final Duration HOLDER_TIMEOUT = Duration.ofMillis(100);

    private final Function<ValueMessage.Fetch, CompletableFuture<ValueMessage.Values>> ownCache;
    private final Members members;
    private final Counter holderFailures;

    public SiteLookup(
            Function<ValueMessage.Fetch, CompletableFuture<ValueMessage.Values>> ownCache,
            Members members,
            MeterRegistry meters) {
        this.ownCache = ownCache;
        this.members = members;
        holderFailures = Counter.builder("cinnabar.relay.holder.failures")
                .description("Shard lookups that failed or took too long, and went to a replica")
                .register(meters);
    }

    /** Adds what it finds to {@code found}. Never fails: what is not found here is for a replica. */
    CompletableFuture<Void> find(ValueMessage.Fetch request, @Nullable Session asker, Map<ValueRef, Found> found) {
        return ownCache.apply(request)
                .handle((reply, failure) -> failure == null && take(request.refs(), reply, found))
                .thenCompose(checked -> askHolders(request, asker, found));
    }

    private CompletableFuture<Void> askHolders(
            ValueMessage.Fetch request, @Nullable Session asker, Map<ValueRef, Found> found) {
        var byHolder = new LinkedHashMap<Member, List<ValueRef>>();
        for (ValueRef ref : request.refs()) {
            Member holder = found.containsKey(ref) ? null : members.holder(ref.key(), asker);
            if (holder != null)
                byHolder.computeIfAbsent(holder, member -> new ArrayList<>()).add(ref);
        }
        var lookups = new ArrayList<CompletableFuture<?>>();
        byHolder.forEach((holder, refs) -> lookups.add(holder.session()
                .call(new ValueMessage.Fetch(request.keep(), refs), ValueMessage.Values.class, HOLDER_TIMEOUT)
                .handle((reply, failure) -> {
                    if (failure == null && take(refs, reply, found)) return true;
                    holderFailures.increment();
                    holder.rest();
                    return false;
                })));
        return CompletableFuture.allOf(lookups.toArray(CompletableFuture<?>[]::new));
    }

    /** Returns false if the reply holds anything but the exact values asked for. */
    private static boolean take(List<ValueRef> refs, ValueMessage.Values reply, Map<ValueRef, Found> found) {
        if (reply.answers().size() != refs.size()) return false;
        for (int i = 0; i < refs.size(); i++) {
            if (!(reply.answers().get(i) instanceof Answer.Value value)) continue;
            if (!refs.get(i).matches(value.bytes())) return false;
            found.put(refs.get(i), new Found(value.bytes(), Tier.L2));
        }
        return true;
    }
}
