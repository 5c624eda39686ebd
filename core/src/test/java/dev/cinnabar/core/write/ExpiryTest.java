package dev.cinnabar.core.write;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExpiryTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "2030-01-31T12:00:00Z",
                "2030-01-31 12:00:00Z",
                "2030-01-31T13:00:00+0100",
                "2030-01-31 07:00:00 -05:00",
                "1896091200"
            })
    void readsATimeAsPeopleWriteIt(String text) {
        assertThat(Expiry.expiresAt(text).deadline()).isEqualTo(Instant.parse("2030-01-31T12:00:00Z"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"2030-01-31T12:00:00", "2030-01-31", "01/02/2030", "1896091200000"})
    void refusesOneThatIsAmbiguous(String text) {
        assertThatThrownBy(() -> Expiry.expiresAt(text)).hasMessageContaining("write it like");
    }
}
