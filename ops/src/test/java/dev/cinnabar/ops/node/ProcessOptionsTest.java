package dev.cinnabar.ops.node;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Terminal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

class ProcessOptionsTest {
    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1:1", "127.9.9.9:1", "[::1]:1", "localhost:1", "unix:/run/cinnabar.sock"})
    void loopbackNeedsNoPermission(String address) {
        assertThatCode(() -> options().checkExposure("--http", new Values.Listen().convert(address), "add TLS"))
                .doesNotThrowAnyException();
    }

    @ParameterizedTest
    @ValueSource(strings = {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"})
    void anythingElseNeedsInsecure(String address) {
        assertThatThrownBy(() -> options().checkExposure("--peer", new Values.Listen().convert(address), "add TLS"))
                .isInstanceOf(ParameterException.class)
                .hasMessageContainingAll("--peer " + address, "--insecure");
        options("--insecure").checkExposure("--peer", new Values.Listen().convert(address), "add TLS");
    }

    private static ProcessOptions options(String... flags) {
        return CommandLine.populateCommand(new DevCommand(new Terminal()), flags).process;
    }
}
