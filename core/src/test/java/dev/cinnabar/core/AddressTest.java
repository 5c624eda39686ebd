package dev.cinnabar.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AddressTest {
    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1:7400", "[::1]:0", "relay-1.example.com:65535"})
    void printsAsItWasWritten(String text) {
        assertThat(Address.Tcp.parse(text)).hasToString(text);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "7400",
                ":7400",
                "host",
                "host:65536",
                "host:-1",
                "::1:80",
                "http://host:80",
                "a b:1",
                "a\n:1"
            })
    void anythingElseSaysWhatToWrite(String text) {
        assertThatThrownBy(() -> Address.Tcp.parse(text))
                .hasMessageContaining("write ")
                .hasMessageNotContaining("\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"%s:1", "[%s]:1"})
    void aHostIsNoLongerThanAName(String form) {
        assertThatThrownBy(() -> Address.Tcp.parse(form.formatted("a".repeat(254))))
                .hasMessageContaining("is not an address");
    }
}
