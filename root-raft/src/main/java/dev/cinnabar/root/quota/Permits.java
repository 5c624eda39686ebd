package dev.cinnabar.root.quota;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;
import dev.cinnabar.root.raft.Leader;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Asks the leader for a write's turn, and as leader gives turns. */
public final class Permits {
    //   PERMIT        producer text | writes var | bytes var
    //   PERMIT_REPLY  nanoseconds to wait var; or nothing, from a member that does not lead
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(2);

    /** The leader of {@code term} wants the write to wait this long. */
    record Turn(long term, long waitNanos) {}

    private final Member member;
    private final Supplier<Roster> roster;
    private final Map<String, Pace> paces = new HashMap<>();

    public Permits(Member member, Supplier<Roster> roster) {
        this.member = member;
        this.roster = roster;
        member.answer(Kind.PERMIT, call -> completedFuture(answer(call)));
    }

    /** Empty if no leader answers. Never fails. */
    CompletableFuture<Optional<Turn>> ask(String producer, int writes, long bytes) {
        Leader leader = member.leader();
        if (leader == null) return completedFuture(Optional.empty());
        if (leader.isSelf())
            return completedFuture(Optional.of(new Turn(leader.term(), reserve(producer, writes, bytes))));
        byte[] body =
                new ByteWriter().text(producer).varLong(writes).varLong(bytes).toBytes();
        return member.call(leader.address(), new Packet(Kind.PERMIT, body), CALL_TIMEOUT)
                .thenApply(answer -> answer.number(Kind.PERMIT_REPLY))
                .thenApply(wait ->
                        wait.isEmpty() ? Optional.empty() : Optional.of(new Turn(leader.term(), wait.getAsLong())));
    }

    /** A new leader knows nothing of its predecessor's turns, and gives the same time to others. */
    boolean stillHolds(Turn turn) {
        Leader leader = member.leader();
        return leader != null && leader.term() == turn.term();
    }

    private Packet answer(Packet call) {
        var in = new ByteReader(call.body(), "a call for a permit");
        var out = new ByteWriter();
        if (member.leads()) out.varLong(reserve(in.text(), in.varLong(), in.varLong()));
        return new Packet(Kind.PERMIT_REPLY, out.toBytes());
    }

    private synchronized long reserve(String producer, long writes, long bytes) {
        Roster now = roster.get();
        if (paces.size() > now.size()) paces.keySet().removeIf(name -> now.named(name) == null);
        Account account = now.named(producer);
        if (account == null) return 0;
        Pace pace = paces.get(producer);
        if (pace == null || !pace.quota.equals(account.producer().quota())) {
            pace = new Pace(account.producer().quota(), System.nanoTime());
            paces.put(producer, pace);
        }
        return pace.reserve(writes, bytes, System.nanoTime());
    }
}
