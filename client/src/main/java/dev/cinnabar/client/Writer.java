package dev.cinnabar.client;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.net.http.HttpRequest;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Commits transactions at the root, each at most once, however often it has to be sent. */
final class Writer {
    private final Transport transport;
    private final Failover members;
    private final Session session;
    private final long timeoutNanos;

    Writer(Transport transport, Failover members, Session session, long timeoutNanos) {
        this.transport = transport;
        this.members = members;
        this.session = session;
        this.timeoutNanos = timeoutNanos;
    }

    Commit commit(Transaction transaction) {
        return commit(valueBytes(transaction), requests(transaction));
    }

    /** Any write that takes an idempotency key, and has this many bytes of values to send. */
    Commit commit(long valueBytes, Function<Endpoint, HttpRequest.Builder> requests) {
        if (members.size() == 0) {
            throw new IllegalStateException("this client only reads; name the root's members with writeTo");
        }

        String idempotencyKey = UUID.randomUUID().toString();
        var inDoubt = new AtomicBoolean();
        try {
            Commit commit = members.call(Deadline.in(timeoutNanos), valueBytes, (member, deadline) -> {
                var request = requests.apply(member).header("Idempotency-Key", idempotencyKey);
                try {
                    return transport.exchange(
                            member,
                            request,
                            deadline,
                            (database, answer) ->
                                    new Commit(Protocol.position(database, answer), answer.flag("changed")));
                } catch (Failure failure) {
                    if (failure.leavesDoubt()) inDoubt.set(true);
                    throw failure;
                }
            });
            session.heardFromRoot(commit.position());
            return commit;
        } catch (Failure failure) {
            // Only a verdict on the request itself is remembered under its key. Any other refusal of a repeat says
            // nothing about the attempt before it.
            if (!inDoubt.get() || failure.code == Code.CONDITION_FAILED) throw failure.toException();
            throw new CinnabarClientException(
                    Code.OUTCOME_UNKNOWN,
                    "the write may or may not have been committed; read its keys consistently to find out: "
                            + failure.why());
        }
    }

    private static long valueBytes(Transaction transaction) {
        long bytes = 0;
        for (Transaction.Op op : transaction.ops) bytes += op.value() == null ? 0 : op.value().length;
        return bytes;
    }

    private static Function<Endpoint, HttpRequest.Builder> requests(Transaction transaction) {
        StreamedPut put = StreamedPut.of(transaction);
        if (put != null) return put::to;
        HttpRequest.BodyPublisher body = Protocol.transaction(transaction);
        return member -> member.request("/v1/txn").POST(body);
    }

    /** The root's position, or null if no member says in time. */
    @Nullable
    Position askRoot(Deadline deadline) {
        try {
            return members.call(
                    deadline,
                    (member, attempt) -> transport.exchange(
                            member,
                            member.request("/v1/status"),
                            attempt,
                            (unused, status) -> Protocol.position(status.text("database"), status)));
        } catch (Failure unreachable) {
            return null;
        }
    }
}
