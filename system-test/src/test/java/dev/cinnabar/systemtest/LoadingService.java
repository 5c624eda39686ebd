package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.client.CinnabarClient;
import dev.cinnabar.client.KeyReader;
import dev.cinnabar.client.load.Loader;
import dev.cinnabar.embedded.EmbeddedProxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * A service whose threads all ask a loader for one key. A computation lasts until the file {@code NAME.go} exists.
 *
 * <p>Arguments: its name, the root's URL, a token, the key, the lease's seconds, and if it is to read from an embedded
 * proxy, that proxy's upstream.
 */
final class LoadingService {
    static final int THREADS = 8;

    private LoadingService() {}

    public static void main(String[] arguments) throws InterruptedException {
        String name = arguments[0];
        try (var client = CinnabarClient.builder()
                        .writeTo(arguments[1])
                        .token(arguments[2])
                        .timeout(Sandbox.PATIENCE)
                        .build();
                EmbeddedProxy proxy = arguments.length < 6
                        ? null
                        : EmbeddedProxy.builder(Path.of(name), arguments[5]).start(Sandbox.PATIENCE)) {
            KeyReader reader = proxy == null ? client : proxy;
            Loader loader = Loader.builder(client)
                    .readFrom(reader)
                    .leaseTtl(Duration.ofSeconds(Long.parseLong(arguments[4])))
                    .maxWait(Sandbox.PATIENCE)
                    .build();
            // So that loading the client's classes does not eat into a lease.
            client.put("svc/seen/" + name, "yes");
            List<Thread> threads = Stream.generate(() -> new Thread(() -> ask(loader, arguments[3], name)))
                    .limit(THREADS)
                    .toList();
            threads.forEach(Thread::start);
            System.out.println("asking");
            for (Thread thread : threads) thread.join();
        }
    }

    private static void ask(Loader loader, String key, String name) {
        byte[] value = loader.get(key, Duration.ofHours(1), () -> {
            System.out.println("computing");
            Wait.until("the computation may end", () -> Files.exists(Path.of(name + ".go")));
            return name.getBytes(UTF_8);
        });
        System.out.println("got " + new String(value, UTF_8));
    }
}
