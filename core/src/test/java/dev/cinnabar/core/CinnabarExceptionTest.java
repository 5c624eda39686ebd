package dev.cinnabar.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

class CinnabarExceptionTest {
    @Test
    void aDescriptionLeavesOutTheSystemCall() {
        var reset = new IOException("recvAddress(..) failed with error(-104): Connection reset by peer");
        assertThat(CinnabarException.describe(new CompletionException(reset))).isEqualTo("Connection reset by peer");
    }

    @Test
    void aMessageThatOnlyQuotesOneStaysWhole() {
        String message = "key not found: \"read(..) failed with error(-1): \"";
        assertThat(CinnabarException.describe(new IOException(message))).isEqualTo(message);
    }
}
