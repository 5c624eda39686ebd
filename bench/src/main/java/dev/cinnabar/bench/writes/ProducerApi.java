package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.bench.writes.wire.Call;
import dev.cinnabar.bench.writes.wire.Client;
import dev.cinnabar.bench.writes.wire.Http1Client;
import dev.cinnabar.systemtest.Http;
import java.util.concurrent.atomic.AtomicInteger;

/** Cinnabar's HTTP API, as one producer, whose connections go to the members in turn. */
final class ProducerApi implements Api {
    private final RootApi root;
    private final String name;
    private final String token;
    private final AtomicInteger connections = new AtomicInteger();

    ProducerApi(RootApi root, String name, int writesPerSecond) {
        this.root = root;
        this.name = name;
        String json = "{\"prefixes\":[\"\"],\"writes_per_second\":" + writesPerSecond + "}";
        token = root.quorum()
                .http(0)
                .send("PUT", "/v1/producers/" + name, json.getBytes(UTF_8))
                .json()
                .required("token")
                .asText();
    }

    /** Its next connection goes to the leader. */
    ProducerApi fromLeader() {
        connections.set(root.quorum().leading());
        return this;
    }

    @Override
    public String label() {
        return name;
    }

    @Override
    public Quorum quorum() {
        return root.quorum();
    }

    @Override
    public Client connect() {
        Http member = root.quorum().http(connections.getAndIncrement() % Quorum.MEMBERS);
        return new Http1Client(root.network(), member.address()).withToken(token);
    }

    @Override
    public Call put(int number) {
        return root.put(number);
    }

    @Override
    public Call putAll(int from, int to) {
        return root.putAll(from, to);
    }

    @Override
    public Reader reader() {
        return root.reader();
    }
}
