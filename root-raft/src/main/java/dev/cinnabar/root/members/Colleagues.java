package dev.cinnabar.root.members;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.replication.fleet.Neighbour;
import dev.cinnabar.replication.fleet.Surveyor;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Carries surveys of the fleet between members, so that any member can speak for the nodes below all of them. A member
 * that is not known to have surveys is never sent one: it would end the connection, which Raft also uses.
 */
public final class Colleagues implements Supplier<List<Neighbour>> {
    private final Member member;
    private final Survey reports;

    Colleagues(Member member, Survey reports) {
        this.member = member;
        this.reports = reports;
    }

    /** {@code surveyor} is empty while this member is starting. */
    public void answerWith(Supplier<Optional<Surveyor>> surveyor) {
        member.answer(
                Kind.SURVEY,
                call -> surveyor.get()
                        .map(ready -> ready.answer(FleetMessage.Survey.read(new ByteReader(call.body(), "a survey"))))
                        .orElse(completedFuture(Findings.NONE))
                        .thenApply(found -> packet(Kind.SURVEY_REPLY, new FleetMessage.Found(found)))
                        .exceptionally(overloaded -> new Packet(Kind.ERROR, new byte[0])));
    }

    @Override
    public List<Neighbour> get() {
        return member.membership().members().stream()
                .filter(other -> !other.equals(member.membership().self()))
                .<Neighbour>map(other -> survey -> ask(other, survey))
                .toList();
    }

    private CompletableFuture<Findings> ask(Address.Tcp other, FleetMessage.Survey survey) {
        return reports.call(other)
                .thenCompose(first -> {
                    // One that cannot be reached is not live, and is shown only in a list of all.
                    if (first instanceof Answer.NotSent && !survey.namesAll()) return completedFuture(Findings.NONE);
                    int protocol =
                            Report.decode(first.require(Kind.REPORT_REPLY)).protocol();
                    if (protocol < FleetMessage.SINCE_VERSION)
                        return completedFuture(
                                silent(other, "it speaks protocol %d, which has no surveys".formatted(protocol)));
                    return member.call(other, packet(Kind.SURVEY, survey), survey.timeout())
                            .thenApply(answer -> FleetMessage.Found.read(new ByteReader(
                                            answer.require(Kind.SURVEY_REPLY).body(), "a survey's findings"))
                                    .findings());
                })
                .exceptionally(failure -> silent(other, CinnabarException.describe(failure)))
                .completeOnTimeout(
                        silent(other, "it did not answer in time"),
                        survey.timeout().toNanos(),
                        TimeUnit.NANOSECONDS);
    }

    private static Findings silent(Address.Tcp other, String why) {
        return Neighbour.silent(
                new Identity(other.toString().hashCode(), Role.ROOT, other.toString(), null, "", 1), why);
    }

    private static Packet packet(Kind kind, FleetMessage message) {
        var out = new ByteWriter();
        message.writeTo(out);
        return new Packet(kind, out.toBytes());
    }
}
