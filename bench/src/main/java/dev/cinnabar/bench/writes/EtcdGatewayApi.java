package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import dev.cinnabar.bench.writes.wire.Http1Client;
import dev.cinnabar.replication.net.Network;
import java.util.StringJoiner;

/** etcd's gateway from JSON over HTTP/1.1. */
record EtcdGatewayApi(Network network, EtcdQuorum quorum) implements Api {
    @Override
    public String label() {
        return "etcd, HTTP";
    }

    @Override
    public Client connect() {
        return new Http1Client(network, quorum.leader());
    }

    @Override
    public Call put(int number) {
        return post("/v3/kv/put", putRequest(number));
    }

    @Override
    public Call putAll(int from, int to) {
        var json = new StringJoiner(",", "{\"success\":[", "]}");
        for (int number = from; number < to; number++) json.add("{\"request_put\":" + putRequest(number) + "}");
        return post("/v3/kv/txn", json.toString());
    }

    @Override
    public Reader reader() throws Exception {
        String watch = "{\"create_request\":{\"key\":\"%s\",\"range_end\":\"%s\"}}"
                .formatted(EtcdQuorum.base64(EtcdWatch.FROM), EtcdQuorum.base64(EtcdWatch.TO));
        return EtcdWatch.open(connect(), post("/v3/watch", watch), number -> EtcdQuorum.base64(Data.value(number)));
    }

    private static String putRequest(int number) {
        return "{\"key\":\"" + EtcdQuorum.base64(Data.key(number)) + "\",\"value\":\""
                + EtcdQuorum.base64(Data.value(number)) + "\"}";
    }

    private static Call post(String path, String json) {
        return Call.post(path, json.getBytes(UTF_8));
    }
}
