package dev.cinnabar.root.members;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.Address;
import dev.cinnabar.root.raft.Member;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** On the leader, watches the members' disks: it refuses writes that no majority has room for, and leaves a full disk. */
final class Lookout {
    private static final Logger LOG = LoggerFactory.getLogger(Lookout.class);

    private final Member member;
    private final Survey survey;
    private CompletableFuture<?> round = completedFuture(null);
    private boolean wasShort;

    Lookout(Member member, Survey survey) {
        this.member = member;
        this.survey = survey;
    }

    /** To be called a few times a second, on one thread. */
    void look() {
        String shortage = member.room().shortage();
        if (shortage != null && !wasShort) LOG.warn("this member takes no writes, because {}", shortage);
        if (shortage == null && wasShort) LOG.info("the disk has room again");
        wasShort = shortage != null;
        if (!round.isDone()) return;
        if (member.leads() && !member.membership().isAlone())
            round = survey.ofMembers().thenCompose(this::act);
        else member.room().setGroupIsFull(false);
    }

    private CompletableFuture<Boolean> act(Muster muster) {
        boolean mustLeave = member.room().shortage() != null;
        Optional<Address.Tcp> successor = muster.successorTo(member.membership().self());
        boolean full = muster.isFull() || (mustLeave && successor.isEmpty());
        member.room().setGroupIsFull(full);
        return mustLeave && !full ? member.handTo(successor.orElseThrow()) : completedFuture(false);
    }
}
