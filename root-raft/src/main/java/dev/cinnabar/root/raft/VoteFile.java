package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.entity.PeerId;
import com.alipay.sofa.jraft.option.RaftMetaStorageOptions;
import com.alipay.sofa.jraft.storage.RaftMetaStorage;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The term and this member's vote in it: fsynced before Raft acts on them and, unlike JRaft's own file, checksummed. */
final class VoteFile implements RaftMetaStorage {
    private static final String TERM = "term";
    private static final String VOTE = "vote";
    private static final long NO_ROOM_BYTES = 1 << 20;

    private record Ballot(long term, PeerId vote) {
        static Ballot of(Map<String, String> facts) {
            var vote = new PeerId();
            if (!vote.parse(Facts.required(facts, VOTE))) throw new IllegalArgumentException("its vote is no address");
            return new Ballot(Long.parseLong(Facts.required(facts, TERM)), vote);
        }
    }

    private final Path file;
    private final Predicate<PeerId> mayVoteFor;
    private final Consumer<Throwable> onFatal;
    private volatile long term;
    private volatile PeerId vote = PeerId.emptyPeer();

    /** A vote that {@code mayVoteFor} denies is not written, and JRaft then gives up the election. */
    VoteFile(Path file, Predicate<PeerId> mayVoteFor, Consumer<Throwable> onFatal) {
        this.mayVoteFor = mayVoteFor;
        this.file = file;
        this.onFatal = onFatal;
        try {
            Facts.read(file, Ballot::of).ifPresent(ballot -> {
                term = ballot.term();
                vote = ballot.vote();
            });
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public boolean setTermAndVotedFor(long newTerm, PeerId newVote) {
        if (!mayVoteFor.test(newVote)) return false;
        try {
            write(Map.of(TERM, Long.toString(newTerm), VOTE, newVote.toString()));
        } catch (IOException e) {
            onFatal.accept(failure(e));
            return false;
        }
        term = newTerm;
        vote = newVote;
        return true;
    }

    @Override
    public boolean setTerm(long newTerm) {
        return setTermAndVotedFor(newTerm, vote);
    }

    @Override
    public boolean setVotedFor(PeerId newVote) {
        return setTermAndVotedFor(term, newVote);
    }

    @Override
    public long getTerm() {
        return term;
    }

    @Override
    public PeerId getVotedFor() {
        return vote;
    }

    @Override
    public boolean init(RaftMetaStorageOptions options) {
        return true;
    }

    @Override
    public void shutdown() {}

    /** A member whose disk is full to the last byte still has to note a new term, or stop serving reads. */
    private void write(Map<String, String> facts) throws IOException {
        try {
            Facts.write(file, facts);
        } catch (IOException e) {
            if (!Files.exists(file) || file.toFile().getUsableSpace() > NO_ROOM_BYTES) throw e;
            Facts.overwrite(file, facts);
        }
    }

    private CinnabarException failure(IOException e) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE, "cannot use %s (%s); check the disk and its free space".formatted(file, e), e);
    }
}
