package dev.cinnabar.ops;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.ops.config.Settings;
import dev.cinnabar.ops.text.Terminal;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine.Model.CommandSpec;

/** The settings that the packages ship. */
class ExampleSettingsTest {
    private static final Path EXAMPLES = Path.of("../dist/src/examples");

    @Test
    void eachParsesAndKeepsItsDataInTheServicesDirectory() throws IOException {
        try (Stream<Path> files = Files.list(EXAMPLES)) {
            assertThat(files.map(file -> file.getFileName().toString().replace(".toml", "")))
                    .contains("single", "root", "replica", "relay", "proxy", "analytics")
                    .allSatisfy(
                            name -> assertThat(parse(name).findOption("data").<Path>getValue())
                                    .isEqualTo(Path.of("data")));
        }
    }

    @Test
    void togetherTheyMakeOneCluster() {
        assertThat(addresses("root", "cluster")).contains(address("root", "raft"));
        assertThat(addresses("replica", "upstream"))
                .map(Address.Tcp::port)
                .containsOnly(address("root", "peer").port());
        assertThat(addresses("relay", "upstream"))
                .map(Address.Tcp::port)
                .containsOnly(
                        address("replica", "peer").port(),
                        address("relay", "peer").port());
        assertThat(addresses("proxy", "upstream")).contains(address("relay", "peer"));
        assertThat(parse("analytics").findOption("url").<List<URI>>getValue())
                .map(URI::getPort)
                .containsOnly(address("root", "http").port());
    }

    private static Address.Tcp address(String example, String key) {
        return parse(example).findOption(key).getValue();
    }

    private static List<Address.Tcp> addresses(String example, String key) {
        return parse(example).findOption(key).getValue();
    }

    private static CommandSpec parse(String example) {
        return Settings.parse(
                        new Commands(new Terminal()).named(example.equals("single") ? "root" : example),
                        List.of("--config", EXAMPLES.resolve(example + ".toml").toString()),
                        Map.of(),
                        warning -> {
                            throw new AssertionError(warning);
                        })
                .commandSpec();
    }
}
