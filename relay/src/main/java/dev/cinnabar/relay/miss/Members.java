package dev.cinnabar.relay.miss;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Shard;
import dev.cinnabar.replication.serve.Downstream;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.store.Machine;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The hosts of a data centre that are connected to this relay, by shard. */
public final class Members {
    private final Shard own;
    private final Machine machine;
    private final List<Member> all = new CopyOnWriteArrayList<>();
    private final List<List<Member>> byShard;

    /** {@code own} is the shard that the relay itself holds. */
    public Members(Shard own, Machine machine) {
        this.machine = machine;
        this.own = own;
        byShard = Stream.<List<Member>>generate(CopyOnWriteArrayList::new)
                .limit(own.count())
                .toList();
    }

    public void add(Downstream peer) {
        var member = new Member(peer, own.count(), machine);
        all.add(member);
        byShard.get(member.shard().number()).add(member);
    }

    public void remove(Downstream peer) {
        Predicate<Member> leaves = member -> member.session() == peer.session();
        all.removeIf(leaves);
        of(Shard.ofHost(peer.identity().name(), own.count())).removeIf(leaves);
    }

    public Collection<Member> all() {
        return all;
    }

    /** The shards that neither this relay nor any connected host holds. Their misses all go to a replica. */
    public List<Integer> uncovered() {
        return IntStream.range(0, own.count())
                .filter(shard -> shard != own.number() && byShard.get(shard).isEmpty())
                .boxed()
                .toList();
    }

    Shard own() {
        return own;
    }

    List<Member> of(Shard shard) {
        return byShard.get(shard.number());
    }

    /** Whom to ask for a key, or null. The one who missed it is not asked. */
    @Nullable
    Member holder(Key key, @Nullable Session asker) {
        Member nearest = null;
        for (Member member : of(Shard.ofKey(key, own.count()))) {
            boolean nearer =
                    nearest == null || Long.compareUnsigned(member.distanceTo(key), nearest.distanceTo(key)) < 0;
            if (nearer && member.session() != asker && member.isWell()) nearest = member;
        }
        return nearest;
    }
}
