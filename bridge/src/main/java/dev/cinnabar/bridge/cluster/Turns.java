package dev.cinnabar.bridge.cluster;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.ChunkSpan;
import dev.cinnabar.replication.follow.Tapping;
import dev.cinnabar.replication.mirror.Move;
import dev.cinnabar.replication.mirror.Offer;
import dev.cinnabar.replication.mirror.Phase;
import dev.cinnabar.replication.mirror.Standing;
import java.io.IOException;
import java.util.List;
import java.util.function.Function;

/** One bridge's unbroken run of moves at a mirror. Of no further use once it has been overtaken. */
final class Turns {
    private final Function<Offer, Standing> mirror;
    private Standing standing;

    /** Asks where the mirror stands. Fails with {@code CONFLICT} if it has been promoted. */
    Turns(Function<Offer, Standing> mirror) {
        this.mirror = mirror;
        standing = mirror.apply(Offer.LOOK);
        if (standing.phase() == Phase.PROMOTED)
            throw new CinnabarException(
                    ErrorCode.CONFLICT, "the root at --url was promoted, and is a mirror no more; stop this bridge");
    }

    Standing standing() {
        return standing;
    }

    Head head() {
        return standing.head();
    }

    /** Makes a move, after bringing from {@code source} those of its chunks that the mirror lacks. */
    void make(Move move, Tapping source) throws IOException, Overtaken {
        while (true) {
            List<ChunkRef> lacking = offer(move);
            if (lacking.isEmpty()) return;
            for (ChunkSpan span : ChunkSpan.all(lacking)) offer(new Move.Chunks(source.chunks(span)));
        }
    }

    /** Returns the chunks for want of which it was not made. */
    private List<ChunkRef> offer(Move move) throws Overtaken {
        Standing answer = mirror.apply(new Offer(standing.turn(), move));
        boolean wanting = !answer.lacking().isEmpty() && answer.turn() == standing.turn();
        boolean made = answer.taken() && answer.turn() == standing.turn() + 1;
        if (!wanting && !made) throw new Overtaken();
        standing = answer;
        return answer.lacking();
    }
}
