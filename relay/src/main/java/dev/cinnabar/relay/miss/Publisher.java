package dev.cinnabar.relay.miss;

import dev.cinnabar.core.Shard;
import dev.cinnabar.replication.wire.Frames;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.ValueMessage.Prefetch;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.buffer.ByteBuf;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Sends resolved misses to the data centre. Best effort: a host that is not keeping up is left out. */
public final class Publisher {
    /** The log shares the connection, and never waits behind more prefetch than this and one message. */
    private static final long BACKLOG_BYTES_MAX = 256 << 10;

    private final Members members;
    private final boolean toAll;
    private final Consumer<List<Prefetch.Named>> self;
    private final Counter sent;
    private final Counter dropped;

    /** Unless {@code toAll} is set, a value goes only to the hosts of its shard. {@code self} is the relay's own cache. */
    public Publisher(Members members, boolean toAll, Consumer<List<Prefetch.Named>> self, MeterRegistry meters) {
        this.members = members;
        this.toAll = toAll;
        this.self = self;
        sent = counter(meters, "sent");
        dropped = counter(meters, "dropped");
    }

    /** {@code asker} gets the values as its reply, and is null if this relay's own client asked. */
    void publish(List<Prefetch.Named> values, @Nullable Session asker) {
        if (values.isEmpty()) return;
        if (toAll) {
            send(values, members.all(), true, asker);
            return;
        }
        Shard own = members.own();
        values.stream()
                .collect(Collectors.groupingBy(value -> Shard.ofKey(value.ref().key(), own.count())))
                .forEach((shard, part) -> send(part, members.of(shard), shard.equals(own), asker));
    }

    private void send(List<Prefetch.Named> values, Collection<Member> hosts, boolean toSelf, @Nullable Session asker) {
        // Also when its own client asked: a miss that comes just after the flight has landed must find it here.
        if (toSelf) self.accept(values);
        ByteBuf encoded = Frames.notice(new Prefetch(values));
        for (Member host : hosts) {
            if (host.session() == asker) continue;
            boolean keepingUp = host.session().backlogBytes() < BACKLOG_BYTES_MAX;
            if (keepingUp) host.session().send(encoded);
            (keepingUp ? sent : dropped).increment(values.size());
        }
        encoded.release();
    }

    private static Counter counter(MeterRegistry meters, String outcome) {
        return Counter.builder("cinnabar.relay.prefetches")
                .description("Values published to a host, or held back because it was not keeping up")
                .tag("outcome", outcome)
                .register(meters);
    }
}
