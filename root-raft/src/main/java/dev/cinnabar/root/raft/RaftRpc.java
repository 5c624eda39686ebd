package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.rpc.RaftRpcFactory;
import com.alipay.sofa.jraft.rpc.RpcClient;
import com.alipay.sofa.jraft.rpc.RpcServer;
import com.alipay.sofa.jraft.util.Endpoint;
import com.alipay.sofa.jraft.util.SPI;

/** Takes the place of JRaft's own transport, through {@code META-INF/services}. It holds no state. */
@SPI(priority = 1)
public final class RaftRpc implements RaftRpcFactory {
    @Override
    public RpcClient createRpcClient(ConfigHelper<RpcClient> unused) {
        return new RaftCalls();
    }

    @Override
    public RpcServer createRpcServer(Endpoint endpoint, ConfigHelper<RpcServer> unused) {
        throw new UnsupportedOperationException("a member is served by RaftRequests");
    }

    /** JRaft offers every message that it has. Only those in {@link RaftMessages} are ever parsed. */
    @Override
    public void registerProtobufSerializer(String className, Object... arguments) {}
}
