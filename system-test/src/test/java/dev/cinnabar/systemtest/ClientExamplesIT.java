package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.systemtest.ScriptedClient.Language;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the examples of docs/clients.md as they stand, but for their addresses. The first writes what the others read. */
@Sandboxed
class ClientExamplesIT {
    /** A block of code, then a block of what it prints. */
    private static final Pattern EXAMPLE = Pattern.compile("```(\\w+)\n([^`]*)```\n\n```text\n([^`]*)```");

    private static final Address.Tcp PORT = FreePorts.next();

    private record Example(String language, String code, String output) {
        @Override
        public String toString() {
            return language;
        }
    }

    private static NodeProcess root;
    private static NodeProcess proxy;

    @BeforeAll
    static void startAndWrite(Sandbox sandbox) throws IOException, URISyntaxException {
        root = sandbox.node(Role.ROOT, "root").start();
        proxy = sandbox.node(Role.PROXY, "on-socket").following(root).start();
        NodeProcess onPort = sandbox.node(Role.PROXY, "on-port")
                .following(root)
                .flag("--memcached", PORT)
                .start();
        List.of(root, proxy, onPort).forEach(NodeProcess::awaitReady);
        run(examples().get(0), sandbox);
        long index = root.status().get("index").asLong();
        proxy.awaitIndex(index);
        onPort.awaitIndex(index);
    }

    private static String page() throws IOException {
        return Files.readString(Sandbox.checkout().resolve("docs/clients.md"));
    }

    private static List<Example> examples() throws IOException {
        return EXAMPLE.matcher(page())
                .results()
                .map(found -> new Example(found.group(1), found.group(2), found.group(3)))
                .toList();
    }

    static List<Example> reads() throws IOException {
        return examples().stream().skip(1).toList();
    }

    @Test
    void everyBlockOnThePageIsRun() throws IOException {
        assertThat(EXAMPLE.matcher(page()).replaceAll("")).doesNotContain("```");
        assertThat(reads()).extracting(Example::language).contains("python", "php", "ruby", "java", "sh");
    }

    @ParameterizedTest
    @MethodSource("reads")
    void anExamplePrintsWhatThePageSays(Example example, Sandbox sandbox) throws IOException, URISyntaxException {
        run(example, sandbox);
    }

    private static void run(Example example, Sandbox sandbox) throws IOException, URISyntaxException {
        String code = example.code()
                .replace("/run/cinnabar.sock", proxy.socket().path().toString())
                .replace("127.0.0.1:11211", PORT.toString())
                .replace("http://127.0.0.1:7400", root.http().url())
                .replace("http://127.0.0.1:7401", proxy.http().url());
        Path file = Files.writeString(sandbox.path("Example." + example.language()), code);
        Outcome outcome =
                runner(example.language(), sandbox).with(file.toString()).run();
        assertThat(outcome.succeeded().out().strip()).isEqualTo(example.output().strip());
    }

    private static Launch runner(String language, Sandbox sandbox) throws URISyntaxException {
        return switch (language) {
            case "python" -> Language.PYTHON.interpreter(sandbox);
            case "php" -> Language.PHP.interpreter(sandbox);
            case "ruby" -> Language.RUBY.interpreter(sandbox);
            case "java" -> {
                var jar = MemcachedClient.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation();
                yield sandbox.command(
                        JavaExamples.java(), "-cp", Path.of(jar.toURI()).toString());
            }
            case "sh" -> {
                Expect.installed(sandbox, "curl");
                yield sandbox.command("sh", "-e").variable("no_proxy", "127.0.0.1");
            }
            default -> throw new AssertionError("no way to run an example in " + language);
        };
    }
}
