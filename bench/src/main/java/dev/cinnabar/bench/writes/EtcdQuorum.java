package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.bench.rig.Data;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Child;
import dev.cinnabar.systemtest.FreePorts;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.Launch;
import dev.cinnabar.systemtest.Sandbox;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Three etcd members. Their flags are the defaults, but for two limits that would refuse a bulk import. */
final class EtcdQuorum extends Quorum {
    /** Its limit when {@code --max-txn-ops} is not given. */
    static final int DEFAULT_TRANSACTION_OPS_MAX = 128;

    private static final long QUOTA_BYTES = 8L << 30;

    private final List<Http> members =
            Stream.generate(() -> new Http(FreePorts.next())).limit(MEMBERS).toList();
    private final List<Launch> launches = new ArrayList<>();
    private final List<Child> processes = new ArrayList<>();

    EtcdQuorum(Rig rig) {
        Sandbox sandbox = rig.sandbox();
        String etcd = Tool.ETCD.command();
        rig.mention(sandbox.command(etcd, "--version")
                .run()
                .succeeded()
                .out()
                .lines()
                .findFirst()
                .orElse(etcd)
                .replace(" Version:", ""));
        List<String> peers = Stream.generate(() -> "http://" + FreePorts.next())
                .limit(MEMBERS)
                .toList();
        String cluster = everyMember().stream()
                .map(member -> name(member) + "=" + peers.get(member))
                .collect(Collectors.joining(","));
        for (int member : everyMember()) {
            String url = members.get(member).url();
            launches.add(sandbox.command(
                            etcd,
                            "--name",
                            name(member),
                            "--data-dir",
                            sandbox.path(name(member)).toString())
                    .with("--listen-client-urls", url, "--advertise-client-urls", url)
                    .with("--listen-peer-urls", peers.get(member), "--initial-advertise-peer-urls", peers.get(member))
                    .with("--initial-cluster", cluster)
                    .with("--max-txn-ops=" + ImportCalls.TRANSACTION_OPS, "--quota-backend-bytes=" + QUOTA_BYTES));
        }
        launches.forEach(launch -> processes.add(launch.start()));
        settle();
    }

    static String base64(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes);
    }

    @Override
    List<Child> processes() {
        return processes;
    }

    @Override
    Address.Tcp leader() {
        return members.get(leading()).address();
    }

    @Override
    boolean leads(int member) {
        Http.Reply status = members.get(member).post("/v3/maintenance/status", "{}");
        return status.status() == 200
                && status.json()
                        .path("leader")
                        .equals(status.json().path("header").required("member_id"));
    }

    @Override
    boolean takesWrite(int member) {
        return members.get(member)
                        .post("/v3/kv/put", "{\"key\":\"%s\"}".formatted(base64("trial".getBytes(UTF_8))))
                        .status()
                == 200;
    }

    @Override
    void restart(int member) {
        processes.set(member, launches.get(member).start());
    }

    @Override
    Map<String, String> readFromFollower(int from, int to) {
        String range = "{\"key\":\"%s\",\"range_end\":\"%s\"}".formatted(base64(Data.key(from)), base64(Data.key(to)));
        var found = new HashMap<String, String>();
        for (JsonNode item : members.get((leading() + 1) % MEMBERS)
                .post("/v3/kv/range", range)
                .json()
                .path("kvs")) {
            found.put(decode(item.path("key")), decode(item.path("value")));
        }
        return found;
    }

    private static String decode(JsonNode base64) {
        return new String(Base64.getDecoder().decode(base64.asText()), UTF_8);
    }

    private static String name(int member) {
        return "etcd-" + member;
    }
}
