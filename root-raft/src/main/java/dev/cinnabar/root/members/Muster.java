package dev.cinnabar.root.members;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.MemberStatus;
import dev.cinnabar.root.raft.Group;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The members that answered one survey and those that did not, and what may be done with such a group.
 *
 * @param silent why each of the others gave no report
 */
record Muster(List<Address.Tcp> members, Map<Address.Tcp, Report> reports, Map<Address.Tcp, String> silent) {
    /** Five, and two that are replacing others. */
    static final int MEMBERS_MAX = 7;

    /** The fit member, other than {@code leader}, that is furthest along. */
    Optional<Address.Tcp> successorTo(Address.Tcp leader) {
        return members.stream()
                .filter(member -> !member.equals(leader) && isFit(member))
                .max(Comparator.comparingLong(
                        member -> requireNonNull(reports.get(member)).index()));
    }

    /** Whether disks are what keeps a majority from taking writes. Silence alone is Raft's business. */
    boolean isFull() {
        long full = reports.values().stream()
                .filter(report -> report.shortage().isPresent())
                .count();
        return full > 0 && reports.size() - full < majorityOf(members.size());
    }

    void requireSuccessor(Address.Tcp member) {
        requireMember(member);
        if (!isFit(member))
            throw conflict("%s cannot lead: %s; choose another, or none".formatted(member, unfitness(member)));
    }

    /** The members without this one, if most of them are fit. */
    List<Address.Tcp> without(Address.Tcp leaving) {
        requireMember(leaving);
        List<Address.Tcp> rest =
                members.stream().filter(member -> !member.equals(leaving)).toList();
        if (rest.isEmpty()) throw conflict(leaving + " is the only member; add another first");
        List<String> unfit = rest.stream()
                .filter(member -> !isFit(member))
                .map(member -> "%s (%s)".formatted(member, unfitness(member)))
                .toList();
        if (rest.size() - unfit.size() >= majorityOf(rest.size())) return rest;
        throw conflict("without %s the root would have no working majority; first repair or remove %s"
                .formatted(leaving, String.join(" and ", unfit)));
    }

    /** The members of a survey that ended with a newcomer, if it can be added. */
    List<Address.Tcp> with(Address.Tcp newcomer, Set<Feature> enabled) {
        if (members.contains(Group.NO_ADDRESS)) {
            throw conflict("this root has no address that another member could call; restart it with --raft HOST:PORT");
        }
        if (members.size() > MEMBERS_MAX)
            throw conflict("a root has at most %d members; remove one first".formatted(MEMBERS_MAX));
        Report report = reports.get(newcomer);
        if (report == null) {
            throw conflict(silent.get(newcomer)
                    + "; first start it with an empty --data and --join, and give its --raft address here");
        }
        // Another log under the same database id could match this one by index and term, and hold other writes.
        if (!report.newcomer())
            throw conflict(newcomer + " has a history of its own; start it with an empty --data and --join");
        if (report.shortage().isPresent())
            throw conflict("%s cannot join: %s".formatted(newcomer, unfitness(newcomer)));
        for (Feature feature : enabled) {
            if (!report.has(feature))
                throw conflict("%s lacks the feature %s, which this root uses; upgrade it"
                        .formatted(newcomer, feature.label()));
        }
        return members;
    }

    /** Those that did not answer count too. */
    List<Address.Tcp> lacking(Feature feature) {
        return members.stream()
                .filter(member ->
                        !reports.containsKey(member) || !reports.get(member).has(feature))
                .toList();
    }

    MemberStatus statusOf(Address.Tcp member) {
        Address.Tcp shown = member.equals(Group.NO_ADDRESS) ? null : member;
        Report report = reports.get(member);
        if (report == null) return new MemberStatus(shown, "", MemberStatus.State.UNREACHABLE, 0, silent.get(member));
        MemberStatus.State working = report.leads() ? MemberStatus.State.LEADER : MemberStatus.State.FOLLOWER;
        return new MemberStatus(
                shown,
                report.name(),
                report.ready() ? working : MemberStatus.State.NOT_READY,
                report.index(),
                report.shortage().orElse(null));
    }

    private boolean isFit(Address.Tcp member) {
        Report report = reports.get(member);
        return report != null && report.isFit();
    }

    private String unfitness(Address.Tcp member) {
        Report report = reports.get(member);
        return report == null ? "it does not answer" : report.shortage().orElse("it has not caught up with the leader");
    }

    private void requireMember(Address.Tcp member) {
        if (members.contains(member)) return;
        throw new CinnabarException(
                ErrorCode.NOT_FOUND, member + " is not a member; write its address as `cinnabar member list` does");
    }

    private static int majorityOf(int members) {
        return members / 2 + 1;
    }

    private static CinnabarException conflict(String why) {
        return new CinnabarException(ErrorCode.CONFLICT, why);
    }
}
