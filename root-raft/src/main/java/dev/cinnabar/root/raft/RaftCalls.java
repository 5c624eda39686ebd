package dev.cinnabar.root.raft;

import static java.util.Objects.requireNonNull;

import com.alipay.sofa.jraft.ReplicatorGroup;
import com.alipay.sofa.jraft.error.RemotingException;
import com.alipay.sofa.jraft.option.RpcOptions;
import com.alipay.sofa.jraft.rpc.InvokeCallback;
import com.alipay.sofa.jraft.rpc.InvokeContext;
import com.alipay.sofa.jraft.rpc.RpcClient;
import com.alipay.sofa.jraft.util.Endpoint;
import com.google.protobuf.Message;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.root.transport.Answer;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import dev.cinnabar.root.transport.Transport;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends JRaft's requests over the member's {@link Transport}.
 *
 * <p>It calls every member connected. JRaft would otherwise dial while it holds the lock that elections
 * need, and one unreachable member would stall them. A call to such a member just fails, and is retried.
 */
final class RaftCalls implements RpcClient {
    private @Nullable Transport transport;

    @Override
    public boolean init(RpcOptions options) {
        transport = ((MemberOptions) options).transport;
        return true;
    }

    @Override
    public void invokeAsync(
            Endpoint endpoint, Object request, InvokeContext unused, InvokeCallback callback, long timeoutMillis)
            throws RemotingException {
        Packet packet = RaftMessages.encode((Message) request);
        boolean quick = packet.kind() == Kind.APPEND_ENTRIES || packet.kind() == Kind.READ_INDEX;
        Consumer<Answer> caller = answer -> {
            if (quick) complete(callback, answer);
            else completeElsewhere(callback, answer);
        };
        Duration timeout = Duration.ofMillis(Math.max(timeoutMillis, Patience.ANSWER_MILLIS));
        if (!requireNonNull(transport).call(Group.address(endpoint), packet, timeout, caller)) {
            throw new RemotingException("this member is stopping");
        }
    }

    @Override
    public Object invokeSync(Endpoint endpoint, Object request, InvokeContext unused, long timeoutMillis) {
        throw new UnsupportedOperationException("JRaft waits only for a member that is not connected");
    }

    @Override
    public boolean checkConnection(Endpoint endpoint) {
        return true;
    }

    @Override
    public boolean checkConnection(Endpoint endpoint, boolean createIfAbsent) {
        return true;
    }

    @Override
    public void closeConnection(Endpoint endpoint) {}

    @Override
    public void registerConnectEventListener(ReplicatorGroup replicators) {}

    /** The transport outlives JRaft, so that a stopping leader's last word reaches its successor. */
    @Override
    public void shutdown() {}

    private static void completeElsewhere(InvokeCallback callback, Answer answer) {
        try {
            callback.executor().execute(() -> complete(callback, answer));
        } catch (RejectedExecutionException e) {
            fail(callback, "this member is stopping");
        }
    }

    private static void complete(InvokeCallback callback, Answer answer) {
        if (answer instanceof Answer.NotSent notSent) fail(callback, notSent.why());
        if (answer instanceof Answer.Lost lost) fail(callback, lost.why());
        if (!(answer instanceof Answer.Reply reply)) return;
        Message response;
        try {
            response = RaftMessages.decode(reply.packet());
        } catch (CinnabarException e) {
            fail(callback, CinnabarException.describe(e));
            return;
        }
        callback.complete(response, null);
    }

    /** JRaft uses the text as a format string, and an IPv6 address may hold a percent sign. */
    private static void fail(InvokeCallback callback, String why) {
        callback.complete(null, new RemotingException(why.replace("%", "%%"), null, false, false));
    }
}
