package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.core.DefaultJRaftServiceFactory;
import com.alipay.sofa.jraft.option.NodeOptions;
import com.alipay.sofa.jraft.option.RaftOptions;
import com.alipay.sofa.jraft.storage.LogStorage;
import com.alipay.sofa.jraft.storage.RaftMetaStorage;
import com.alipay.sofa.jraft.storage.SnapshotStorage;
import com.alipay.sofa.jraft.util.concurrent.DefaultFixedThreadsExecutorGroupFactory;
import dev.cinnabar.root.log.RaftLog;
import dev.cinnabar.root.state.Pieces;
import dev.cinnabar.root.state.RaftEntry;
import dev.cinnabar.root.transport.Transport;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** How JRaft is set up. They also carry the member's transport, because JRaft hands them to its {@link RaftCalls}. */
final class MemberOptions extends NodeOptions {
    private static final int HEARTBEAT_MILLIS = 100;

    final Transport transport;

    MemberOptions(
            Group group, RaftFiles files, RaftLog log, VoteFile vote, Transport transport, ExecutorService workers) {
        this.transport = transport;
        RaftOptions raft = getRaftOptions();
        setInitialConf(group.configuration());
        setDisableCli(true);
        // A newcomer counts towards the majority once it is this few entries behind, and writes may wait for it.
        setCatchupMargin(16);

        raft.setSync(true);
        raft.setSyncMeta(true);
        // The log's files, the frames and the entries each have a CRC-32C. JRaft's own checksum costs far more.
        raft.setEnableLogEntryChecksum(false);
        raft.setOpenStatistics(false);

        setSnapshotUri(files.snapshots().toString());
        setSnapshotIntervalSecs((int) SnapshotPolicy.PERIOD.toSeconds());
        setServiceFactory(new DefaultJRaftServiceFactory() {
            @Override
            public LogStorage createLogStorage(String uri, RaftOptions options) {
                return log;
            }

            @Override
            public RaftMetaStorage createRaftMetaStorage(String uri, RaftOptions options) {
                return vote;
            }

            @Override
            public SnapshotStorage createSnapshotStorage(NodeOptions options) {
                return new SnapshotFiles(files, raft);
            }
        });

        setElectionTimeoutMs(Patience.ELECTION_MILLIS);
        raft.setElectionHeartbeatFactor(Patience.ELECTION_MILLIS / HEARTBEAT_MILLIS);
        raft.setMaxElectionDelayMs(Patience.JITTER_MILLIS);
        setRpcDefaultTimeout((int) TimeUnit.SECONDS.toMillis(10));
        // The copy of a large database would start over at each timeout. A dead member is noticed by its connection.
        setRpcInstallSnapshotTimeout((int) TimeUnit.DAYS.toMillis(1));

        // Entries are batches already, so few are under way, and no heartbeat waits behind much more than a megabyte.
        raft.setDisruptorBufferSize(1024);
        raft.setMaxReplicatorInflightMsgs(4);
        raft.setMaxBodySize(Pieces.BYTES_MAX);
        raft.setMaxAppendBufferSize(4 << 20);
        raft.setMaxLogsInMemoryBytes(3L * RaftEntry.BYTES_MAX);

        // A timer that is not shared is a thread that wakes every millisecond.
        setSharedElectionTimer(true);
        setSharedVoteTimer(true);
        setSharedStepDownTimer(true);
        setSharedSnapshotTimer(true);
        setTimerPoolSize(1);
        setRpcProcessorThreadPoolSize(6);
        setAppendEntriesExecutors(
                DefaultFixedThreadsExecutorGroupFactory.INSTANCE.newExecutorGroup(new ExecutorService[] {workers}));
    }

    /** Reads never rest on the lease, so it only decides how long a leader goes on without hearing from a majority. */
    @Override
    public int getLeaderLeaseTimeoutMs() {
        return Patience.ANSWER_MILLIS;
    }
}
