package dev.cinnabar.systemtest;

import dev.cinnabar.core.Address;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** A process of every kind that serves HTTP, as cheaply as that can be had: {@code dev}, a collector and a bridge. */
record EveryRole(Child dev, Map<String, Http> byRole) {
    private static final Pattern LISTENING = Pattern.compile("listening role=(\\w+) http=(\\S+)");

    /** The bridge mirrors {@code dev} into the root at {@code mirrorUrl}. The collector has a certificate. */
    static EveryRole start(Sandbox sandbox, String mirrorUrl, String... devFlags) {
        Child dev = sandbox.cinnabar("dev", "--http=127.0.0.1:0", "--edge-http=127.0.0.1:0")
                .with(devFlags)
                .start();
        sandbox.cinnabar("certs", "--node=collector").run().succeeded();
        dev.awaitOutput("Ctrl-C");
        var byRole = new LinkedHashMap<String, Http>();
        addListeners(dev, byRole);
        Child collector = sandbox.cinnabar("analytics", "--data=counts", "--http=127.0.0.1:0", "--plain-http")
                .with("--url=" + byRole.get("root").url(), "--tls-ca=certs/ca.pem")
                .with("--tls-cert=certs/collector.pem", "--tls-key=certs/collector.key")
                .start();
        var bridge = new Http(FreePorts.next());
        String rootPeer = dev.out().replaceFirst("(?s).*role=root \\S+ peer=(\\S+).*", "$1");
        sandbox.cinnabar("bridge", "cluster", "--mirror", "--upstream=" + rootPeer, "--url=" + mirrorUrl)
                .with("--http=" + bridge.address())
                .start();
        collector.awaitOutput("listening");
        addListeners(collector, byRole);
        Wait.until("the bridge listens", () -> bridge.get("/healthz").status() == 200);
        byRole.put("bridge", bridge);
        return new EveryRole(dev, byRole);
    }

    Http get(String role) {
        return byRole.get(role);
    }

    private static void addListeners(Child process, Map<String, Http> byRole) {
        LISTENING
                .matcher(process.out())
                .results()
                .forEach(line -> byRole.putIfAbsent(line.group(1), new Http(Address.Tcp.parse(line.group(2)))));
    }
}
