package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.error.RaftError;
import com.alipay.sofa.jraft.rpc.Connection;
import com.alipay.sofa.jraft.rpc.RaftServerService;
import com.alipay.sofa.jraft.rpc.RpcContext;
import com.alipay.sofa.jraft.rpc.RpcRequestClosure;
import com.alipay.sofa.jraft.rpc.RpcRequests;
import com.alipay.sofa.jraft.rpc.RpcResponseClosureAdapter;
import com.alipay.sofa.jraft.storage.FileService;
import com.google.protobuf.Message;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.root.transport.Packet;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands other members' requests to JRaft. Those that every write and read waits for are handled on the
 * transport's thread, which also keeps entries in order. Those that wait for the disk go to workers.
 */
final class RaftRequests {
    private static final Logger LOG = LoggerFactory.getLogger(RaftRequests.class);

    private final RaftServerService node;
    private final Room room;
    private final Executor workers;

    RaftRequests(RaftServerService node, Room room, Executor workers) {
        this.room = room;
        this.node = node;
        this.workers = workers;
    }

    void receive(Packet packet, Consumer<Packet> reply) {
        Message request = RaftMessages.decode(packet);
        var done = new RpcRequestClosure(new Replies(reply));
        if (needsRoom(request) && !room.holds(packet.length())) {
            done.run(new Status(RaftError.EBUSY, "its disk is nearly full"));
            return;
        }
        switch (packet.kind()) {
            case APPEND_ENTRIES, READ_INDEX -> answer(request, done);
            case REQUEST_VOTE, TIMEOUT_NOW, INSTALL_SNAPSHOT, GET_FILE -> {
                try {
                    workers.execute(() -> answer(request, done));
                } catch (RejectedExecutionException e) {
                    done.run(new Status(RaftError.EBUSY, "busy or stopping"));
                }
            }
            default -> throw RaftMessages.unexpected(packet);
        }
    }

    static void abstain(Consumer<Packet> reply) {
        new RpcRequestClosure(new Replies(reply))
                .run(new Status(RaftError.EPERM, "it is empty, and votes only once a leader has reached it"));
    }

    private static boolean needsRoom(Message request) {
        return request instanceof RpcRequests.InstallSnapshotRequest
                || (request instanceof RpcRequests.AppendEntriesRequest append && append.getEntriesCount() > 0);
    }

    private void answer(Message request, RpcRequestClosure done) {
        try {
            Message response = handle(request, done);
            if (response != null) done.sendResponse(response);
        } catch (RuntimeException e) {
            LOG.warn("cannot answer a Raft {}: {}", request.getClass().getSimpleName(), CinnabarException.describe(e));
            done.run(new Status(RaftError.EINTERNAL, "%s", CinnabarException.describe(e)));
        }
    }

    /** Null if JRaft answers later, through {@code done}. */
    private @Nullable Message handle(Message request, RpcRequestClosure done) {
        if (request instanceof RpcRequests.AppendEntriesRequest append)
            return node.handleAppendEntriesRequest(append, done);
        if (request instanceof RpcRequests.RequestVoteRequest vote) {
            return vote.getPreVote() ? node.handlePreVoteRequest(vote) : node.handleRequestVoteRequest(vote);
        }
        if (request instanceof RpcRequests.TimeoutNowRequest now) return node.handleTimeoutNowRequest(now, done);
        if (request instanceof RpcRequests.InstallSnapshotRequest install)
            return node.handleInstallSnapshot(install, done);
        if (request instanceof RpcRequests.GetFileRequest file)
            return FileService.getInstance().handleGetFile(file, done);
        node.handleReadIndexRequest((RpcRequests.ReadIndexRequest) request, new RpcResponseClosureAdapter<>() {
            @Override
            public void run(Status status) {
                if (status.isOk()) done.sendResponse(getResponse());
                else done.run(status);
            }
        });
        return null;
    }

    private record Replies(Consumer<Packet> reply) implements RpcContext {
        @Override
        public void sendResponse(Object response) {
            reply.accept(RaftMessages.encode((Message) response));
        }

        @Override
        public Connection getConnection() {
            throw new UnsupportedOperationException("only JRaft's own request processors ask for it");
        }

        @Override
        public String getRemoteAddress() {
            return "another member";
        }
    }
}
