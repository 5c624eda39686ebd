package dev.cinnabar.bench.writes;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.GrpcClient;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.replication.net.Network;

/** etcd's own API. The comments give the fields of its {@code rpc.proto}. */
record EtcdGrpcApi(Network network, EtcdQuorum quorum) implements Api {
    @Override
    public String label() {
        return "etcd, gRPC";
    }

    @Override
    public GrpcClient connect() {
        return new GrpcClient(network, quorum.leader());
    }

    @Override
    public Call put(int number) {
        return Call.post("/etcdserverpb.KV/Put", putRequest(number));
    }

    @Override
    public Call putAll(int from, int to) {
        // TxnRequest { repeated RequestOp success = 2 }, RequestOp { PutRequest request_put = 2 }
        var transaction = new ByteWriter();
        for (int number = from; number < to; number++) transaction.raw(field(2, field(2, putRequest(number))));
        return Call.post("/etcdserverpb.KV/Txn", transaction.toBytes());
    }

    @Override
    public Reader reader() throws Exception {
        return EtcdWatch.open(connect(), watch(), Data::valueText);
    }

    /** Of all of {@link Data}'s keys. */
    static Call watch() {
        // WatchRequest { WatchCreateRequest create_request = 1 }, WatchCreateRequest { key = 1, range_end = 2 }
        return Call.post("/etcdserverpb.Watch/Watch", field(1, pair(EtcdWatch.FROM, EtcdWatch.TO)));
    }

    private static byte[] putRequest(int number) {
        // PutRequest { key = 1, value = 2 }
        return pair(Data.key(number), Data.value(number));
    }

    private static byte[] pair(byte[] first, byte[] second) {
        return new ByteWriter(first.length + second.length + 8)
                .raw(field(1, first))
                .raw(field(2, second))
                .toBytes();
    }

    /** A length-delimited protobuf field, which is the only kind that these requests have. */
    private static byte[] field(int number, byte[] content) {
        return new ByteWriter(content.length + 6)
                .u8(number << 3 | 2)
                .varLong(content.length)
                .raw(content)
                .toBytes();
    }
}
