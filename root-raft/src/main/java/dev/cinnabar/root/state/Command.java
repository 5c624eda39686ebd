package dev.cinnabar.root.state;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.rollout.RolloutOrder;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.root.producer.Account;
import java.util.List;

/** One thing that a batch asks of every member. */
public sealed interface Command {
    /** Whether it is tiny, and may be needed in an incident: it must not wait for room on a disk. */
    default boolean isUrgent() {
        return this instanceof RotateToken
                || this instanceof RemoveProducer
                || this instanceof Steer
                || this instanceof Promote
                || this instanceof Unstage;
    }

    record Write(WriteRequest request) implements Command {}

    /** A producer that exists keeps its own token, not this account's. */
    record PutProducer(Account account, Producers.Precondition precondition) implements Command {}

    record RotateToken(String name, Digest tokenHash) implements Command {}

    record RemoveProducer(String name) implements Command {}

    /**
     * Holds chunks for an upload, whose write will list them. Needs {@link Feature#LARGE_VALUES}; see {@link Stagings}.
     *
     * @param known those that the root is thought to have
     */
    record Stage(long upload, Author author, Key key, List<Chunk> fresh, List<ChunkRef> known) implements Command {}

    /** Lets go of what these uploads hold. */
    record Unstage(List<Long> uploads) implements Command {
        static final int UPLOADS_MAX = 64;
    }

    record Enable(Feature feature) implements Command {}

    /** Needs {@link Feature#ROLLOUT}. */
    record Steer(RolloutOrder order) implements Command {}

    /** A bridge's move. Needs {@link Feature#MIRROR}, as does the next. */
    record Mirror(Offer offer) implements Command {}

    record Promote(long minIndex) implements Command {}

    /** A recent head of the leader's, for each member to compare with its own. Needs {@link Feature#CROSS_CHECK}. */
    record CrossCheck(Head head) implements Command {}

    /**
     * Drops what the leader has found to be due.
     *
     * @param keys each is deleted only if it still has that version, so a renewal that comes first saves it
     */
    record Expire(List<Condition> keys, List<Digest> receipts) implements Command {
        /** Both keep the command within one Raft entry, and its pause short. */
        private static final int ITEMS_MAX = 2000;

        private static final int KEY_BYTES_MAX = 100_000;

        static boolean isFull(int items, int keyBytes) {
            return items >= ITEMS_MAX || keyBytes >= KEY_BYTES_MAX;
        }

        public boolean isFull() {
            return isFull(
                    keys.size() + receipts.size(),
                    keys.stream().mapToInt(due -> due.key().length()).sum());
        }
    }
}
