package dev.cinnabar.root.raft;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.alipay.sofa.jraft.Node;
import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.entity.Task;
import com.alipay.sofa.jraft.error.RaftError;
import com.alipay.sofa.jraft.rpc.RpcRequests;
import dev.cinnabar.core.Address;
import dev.cinnabar.root.state.EntryCodec;
import dev.cinnabar.root.state.Moment;
import dev.cinnabar.root.state.Pieces;
import dev.cinnabar.root.state.Position;
import dev.cinnabar.root.state.RaftEntry;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import dev.cinnabar.root.transport.Transport;
import dev.cinnabar.store.Threads;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gets entries into the log: directly on the leader, and by forwarding on any other member.
 *
 * <p>A forward's body is an encoded batch, which the leader checks and gives its time. The reply is one
 * byte, its {@link Fate}: what each write did, the member learns by applying the batch like any other.
 */
final class Proposals {
    /** Outlasts the wait of any writer. */
    private static final Duration FORWARD_TIMEOUT = Duration.ofMinutes(1);

    private final Node node;
    private final Transport transport;
    private final Supplier<Moment> clock;
    private final Membership membership;
    private final Room room;
    private final Executor workers;
    private final List<CompletableFuture<Fate>> undecided = new ArrayList<>();
    private boolean paused;

    Proposals(
            Node node,
            Transport transport,
            Membership membership,
            Room room,
            Supplier<Moment> clock,
            Executor workers) {
        this.membership = membership;
        this.room = room;
        this.clock = clock;
        this.node = node;
        this.transport = transport;
        this.workers = workers;
    }

    CompletableFuture<Fate> propose(Leader leader, RaftEntry.Batch batch) {
        if (leader.isSelf()) return append(leader.term(), batch.at(clock.get()));
        var fate = new CompletableFuture<Fate>();
        var request = new Packet(Kind.FORWARD, EntryCodec.encode(batch));
        if (!transport.call(leader.address(), request, FORWARD_TIMEOUT, answer -> fate.complete(fateOf(answer)))) {
            fate.complete(Fate.REFUSED);
        }
        return fate;
    }

    /** Takes another member's forward. {@code leader} is the one that this member knows. */
    void receive(@Nullable Leader leader, Address.Tcp from, Packet forward, Consumer<Packet> reply) {
        CompletableFuture<Fate> fate;
        if (leader == null || !leader.isSelf() || !membership.includes(from)) {
            fate = completedFuture(Fate.REFUSED);
        } else if (forward.length() <= Pieces.BYTES_MAX) {
            fate = propose(leader, batchOf(forward));
        } else {
            fate = Threads.supply(workers, () -> batchOf(forward))
                    .thenCompose(batch -> propose(leader, batch))
                    .exceptionally(unreadOrUnencoded -> Fate.REFUSED);
        }
        fate.thenAccept(known -> reply.accept(new Packet(Kind.FORWARD_REPLY, new byte[] {known.code})));
    }

    /** Appends to the log of this member, if it still leads {@code term}. */
    CompletableFuture<Fate> append(long term, RaftEntry entry) {
        byte[] bytes = EntryCodec.encode(entry);
        Fate refusal =
                entry instanceof RaftEntry.Batch batch ? room.refusal(batch, bytes.length, membership.isAlone()) : null;
        if (refusal != null) return completedFuture(refusal);
        List<byte[]> pieces = Pieces.cut(bytes, ThreadLocalRandom.current().nextLong());
        var fate = new CompletableFuture<Fate>();
        var uncommitted = new AtomicInteger(pieces.size());
        // The lock keeps other entries from between the pieces.
        synchronized (this) {
            if (paused) return completedFuture(Fate.REFUSED);
            undecided.removeIf(CompletableFuture::isDone);
            undecided.add(fate);
            try {
                for (byte[] piece : pieces) {
                    node.apply(new Task(
                            ByteBuffer.wrap(piece),
                            status -> {
                                if (!status.isOk()) fate.complete(fateOf(status));
                                else if (uncommitted.decrementAndGet() == 0) fate.complete(Fate.COMMITTED);
                            },
                            term));
                }
            } catch (IllegalStateException stopping) {
                fate.complete(Fate.REFUSED);
            }
        }
        return fate;
    }

    /** Turns entries away until {@link #resume}. Completes when those taken so far are decided. */
    synchronized CompletableFuture<Void> pause() {
        paused = true;
        return CompletableFuture.allOf(undecided.toArray(CompletableFuture<?>[]::new));
    }

    synchronized void resume() {
        paused = false;
    }

    /**
     * Tells the followers at once what this leader has committed, in the form of a heartbeat. JRaft
     * would leave it to its next one, and the followers' writers, readers and replicas would all wait for that.
     */
    void announce(Position committed) {
        transport.tellAll(RaftMessages.encode(RpcRequests.AppendEntriesRequest.newBuilder()
                .setGroupId("")
                .setPeerId("")
                .setServerId(node.getNodeId().getPeerId().toString())
                .setTerm(committed.term())
                .setPrevLogTerm(committed.term())
                .setPrevLogIndex(committed.index())
                .setCommittedIndex(committed.index())
                .build()));
    }

    private static RaftEntry.Batch batchOf(Packet forward) {
        if (EntryCodec.decode(forward.body()) instanceof RaftEntry.Batch batch) return batch;
        throw RaftMessages.unexpected(forward);
    }

    private static Fate fateOf(Answer answer) {
        if (answer instanceof Answer.NotSent) return Fate.REFUSED;
        if (answer instanceof Answer.Reply reply && reply.packet().kind() == Kind.FORWARD_REPLY) {
            for (Fate fate : Fate.values()) {
                if (Arrays.equals(reply.packet().body(), new byte[] {fate.code})) return fate;
            }
        }
        return Fate.UNKNOWN;
    }

    /** JRaft gives one code to an entry that it never appended and to one that it did, so only the words tell. */
    private static Fate fateOf(Status failure) {
        String words = Objects.requireNonNullElse(failure.getErrorMsg(), "");
        boolean neverAppended = failure.getRaftError() == RaftError.EBUSY
                || words.equals("Is not leader.")
                || words.startsWith("expected_term=");
        return neverAppended ? Fate.REFUSED : Fate.UNKNOWN;
    }
}
