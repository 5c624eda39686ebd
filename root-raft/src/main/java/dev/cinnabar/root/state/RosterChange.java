package dev.cinnabar.root.state;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;

/** What a command about a producer does to a given roster. */
sealed interface RosterChange {
    record Keep(Account account) implements RosterChange {}

    record Drop(String name) implements RosterChange {}

    record Refuse(Outcome.Refused outcome) implements RosterChange {}

    static RosterChange of(Command command, Roster roster) {
        if (command instanceof Command.PutProducer put) return put(put, roster);
        if (command instanceof Command.RotateToken rotate) {
            Account account = roster.named(rotate.name());
            return account == null
                    ? unknown(rotate.name())
                    : new Keep(new Account(account.producer(), rotate.tokenHash()));
        }
        String name = ((Command.RemoveProducer) command).name();
        return roster.named(name) == null ? unknown(name) : new Drop(name);
    }

    private static RosterChange put(Command.PutProducer put, Roster roster) {
        String name = put.account().name();
        Account earlier = roster.named(name);
        if (earlier != null) {
            if (put.precondition() != Producers.Precondition.ABSENT)
                return new Keep(new Account(put.account().producer(), earlier.tokenHash()));
            return refuse(
                    ErrorCode.CONDITION_FAILED,
                    "the producer %s exists; change it with `cinnabar producer set`, or get a new token with `cinnabar producer rotate`"
                            .formatted(name));
        }
        if (put.precondition() == Producers.Precondition.PRESENT) return unknown(name);
        if (roster.size() < Limits.PRODUCERS_MAX) return new Keep(put.account());
        return refuse(
                ErrorCode.TOO_LARGE,
                "a root has at most %d producers; remove one first".formatted(Limits.PRODUCERS_MAX));
    }

    private static RosterChange unknown(String name) {
        return refuse(ErrorCode.NOT_FOUND, CinnabarException.describe(Producer.unknown(name)));
    }

    private static RosterChange refuse(ErrorCode code, String reason) {
        return new Refuse(new Outcome.Refused(code, reason));
    }
}
