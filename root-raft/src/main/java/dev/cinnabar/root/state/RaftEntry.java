package dev.cinnabar.root.state;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Limits;
import java.util.List;

/** What one entry of the Raft log asks every member to do. */
public sealed interface RaftEntry {
    /** The largest transaction, with room for the fields of its ops and conditions. */
    int BYTES_MAX = Limits.TRANSACTION_BYTES_MAX + (2 << 20);

    /** Names the database. Only the first in the log counts. */
    record Create(DatabaseId database) implements RaftEntry {}

    /**
     * Commands, each to be decided on its own, in order.
     *
     * @param id lets the member that took the commands know them when it applies them
     * @param moment when the leader proposed them
     */
    record Batch(long id, Moment moment, List<Command> commands) implements RaftEntry {
        public Batch at(Moment moment) {
            return new Batch(id, moment, commands);
        }
    }

    /** Some of the bytes of a large entry; see {@link Pieces}. */
    record Piece(long wholeId, int wholeBytes, int offset, byte[] bytes) implements RaftEntry {}
}
