package example;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.Commit;
import dev.cinnabar.client.Freshness;
import dev.cinnabar.client.cache.Codec;
import dev.cinnabar.client.cache.Snapshot;
import dev.cinnabar.client.cache.WatchCache;
import java.util.List;

/** Flips a switch at the root, and reads it from a cache that follows the proxy. */
public final class Switches {
    private Switches() {}

    public static void main(String[] arguments) {
        if (arguments.length != 2) {
            System.err.println("usage: java -jar java-client.jar ROOT_URL PROXY_URL");
            System.exit(2);
        }
        try (var client = CinnabarClient.builder().writeTo(arguments[0]).readFrom(arguments[1]).build();
                var switches = WatchCache.builder(client, "switches/", Codec.text()).start()) {
            for (String state : List.of("on", "off")) {
                Commit commit = client.put("switches/checkout", state);
                Snapshot<String> now = switches.snapshot(Freshness.atLeast(commit.position()));
                System.out.println("checkout is " + now.get("switches/checkout").orElse("not set"));
            }
        }
    }
}
