package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.Closure;
import com.alipay.sofa.jraft.Iterator;
import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.core.StateMachineAdapter;
import com.alipay.sofa.jraft.entity.LeaderChangeContext;
import com.alipay.sofa.jraft.error.RaftError;
import com.alipay.sofa.jraft.error.RaftException;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotReader;
import com.alipay.sofa.jraft.storage.snapshot.SnapshotWriter;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.state.Applier;
import dev.cinnabar.root.state.Position;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import org.jspecify.annotations.Nullable;

/**
 * What JRaft calls, on one thread, as entries are committed and leaders come and go. A failure here
 * is fatal: a member that went on without an entry would serve a history of its own.
 */
final class RootMachine extends StateMachineAdapter {
    interface Events {
        /** Null when the leader is lost. */
        void leaderChanged(@Nullable Leader leader);

        /** This member, as leader, has committed its own entries up to here. */
        void committed(Position position);

        void failed(Throwable failure);
    }

    private final Address.Tcp self;
    private final Applier applier;
    private final Snapshots snapshots;
    private final Events events;

    RootMachine(Address.Tcp self, Applier applier, Snapshots snapshots, Events events) {
        this.self = self;
        this.applier = applier;
        this.snapshots = snapshots;
        this.events = events;
    }

    @Override
    public void onApply(Iterator entries) {
        long firstIndex = entries.getIndex();
        var proposers = new ArrayList<Closure>();
        try {
            Position lastOwn = null;
            for (; entries.hasNext(); entries.next()) {
                var position = new Position(entries.getIndex(), entries.getTerm());
                byte[] bytes = bytesOf(entries.getData());
                snapshots.logGrew(bytes.length);
                applier.add(position, bytes);
                if (entries.done() == null) continue;
                proposers.add(entries.done());
                lastOwn = position;
            }
            if (lastOwn != null) events.committed(lastOwn);
            applier.flush();
        } catch (RuntimeException | Error e) {
            events.failed(e);
            long taken = entries.getIndex() - firstIndex + (entries.hasNext() ? 1 : 0);
            entries.setErrorAndRollback(taken, new Status(RaftError.ESTATEMACHINE, "cannot apply"));
            return;
        }
        for (Closure proposer : proposers) proposer.run(Status.OK());
    }

    @Override
    public void onSnapshotSave(SnapshotWriter writer, Closure done) {
        try {
            snapshots.save(writer, done);
        } catch (RuntimeException e) {
            events.failed(e);
            done.run(new Status(RaftError.EIO, "cannot write to the store"));
        }
    }

    @Override
    public boolean onSnapshotLoad(SnapshotReader reader) {
        try {
            snapshots.load(reader);
            return true;
        } catch (IOException | RuntimeException e) {
            events.failed(e);
            return false;
        }
    }

    @Override
    public void onLeaderStart(long term) {
        events.leaderChanged(new Leader(self, term, true));
    }

    @Override
    public void onLeaderStop(Status status) {
        events.leaderChanged(null);
    }

    @Override
    public void onStartFollowing(LeaderChangeContext change) {
        events.leaderChanged(new Leader(Group.address(change.getLeaderId().getEndpoint()), change.getTerm(), false));
    }

    @Override
    public void onStopFollowing(LeaderChangeContext change) {
        events.leaderChanged(null);
    }

    @Override
    public void onError(RaftException error) {
        events.failed(new CinnabarException(
                ErrorCode.DAMAGED,
                "Raft has stopped (%s); check the disk and its free space, or give the member an empty data directory"
                        .formatted(error.getStatus().getErrorMsg())));
    }

    /** The buffer is shared with JRaft's other threads, so its position must stay. */
    private static byte[] bytesOf(ByteBuffer data) {
        if (data.hasArray() && data.arrayOffset() == 0 && data.remaining() == data.array().length) return data.array();
        var bytes = new byte[data.remaining()];
        data.get(data.position(), bytes);
        return bytes;
    }
}
