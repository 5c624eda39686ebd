package dev.cinnabar.root.state;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Whether a write is within its author's rights. It is decided in log order, so a revocation overtakes no write and misses none. */
final class Permission {
    private Permission() {}

    /** Null if the write may go ahead. */
    static Outcome.@Nullable Refused refusal(WriteRequest request, Roster roster) {
        Author author = request.author();
        if (!author.isProducer()) return null;
        Account account = roster.named(author.name());
        if (account == null || !account.author().equals(author)) {
            return new Outcome.Refused(
                    ErrorCode.UNAUTHORIZED,
                    "this token has been rotated or removed, so nothing was written; ask an admin for a new one");
        }
        Prefixes own = account.producer().prefixes();
        for (Condition condition : request.conditions()) {
            if (!own.holds(condition.key())) return forbidden(condition.key(), author);
        }
        for (Op op : request.ops()) {
            if (!own.holds(op.key())) return forbidden(op.key(), author);
        }
        return null;
    }

    /** Whoever may write a key may stage chunks for it. */
    static Outcome.@Nullable Refused refusal(Command.Stage stage, Roster roster) {
        return refusal(new WriteRequest(List.of(), List.of(new Op.Delete(stage.key()))).by(stage.author(), ""), roster);
    }

    private static Outcome.Refused forbidden(Key key, Author author) {
        return new Outcome.Refused(
                ErrorCode.FORBIDDEN,
                "%s is outside the prefixes of the producer %s, so nothing was written; an admin can add one with `cinnabar producer set`"
                        .formatted(key, author.name()));
    }
}
