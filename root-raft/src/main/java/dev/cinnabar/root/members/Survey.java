package dev.cinnabar.root.members;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.root.raft.Member;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Asks members how they are, and answers for this one. */
final class Survey {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Member member;
    private final Supplier<Report> own;

    Survey(Member member, Supplier<Report> own) {
        this.member = member;
        this.own = own;
        member.answer(Kind.REPORT, call -> completedFuture(own.get().encode()));
    }

    CompletableFuture<Muster> ofMembers() {
        return of(member.membership().refresh());
    }

    /** Asks one member for its {@link Report}. */
    CompletableFuture<Answer> call(Address.Tcp other) {
        return member.call(other, new Packet(Kind.REPORT, new byte[0]), TIMEOUT);
    }

    /** Never fails, and ends within seconds. */
    CompletableFuture<Muster> of(List<Address.Tcp> members) {
        var reports = new ConcurrentHashMap<Address.Tcp, Report>();
        var silent = new ConcurrentHashMap<Address.Tcp, String>();
        var calls = new ArrayList<CompletableFuture<?>>();
        for (Address.Tcp asked : members) {
            if (asked.equals(member.membership().self())) {
                reports.put(asked, own.get());
                continue;
            }
            calls.add(call(asked)
                    .thenAccept(answer -> reports.put(asked, Report.decode(answer.require(Kind.REPORT_REPLY))))
                    .exceptionally(failure -> {
                        silent.put(asked, CinnabarException.describe(failure));
                        return null;
                    }));
        }
        return CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> new Muster(members, reports, silent));
    }
}
