package dev.cinnabar.core.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Limits;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TicketTest {
    /** A ticket that the collector cannot read would stand before all later ones. */
    @Test
    void whateverMayBeAskedCanBeRead() {
        String longest = "s".repeat(Limits.NAME_BYTES_MAX);
        Question read = Ticket.decode(new Ticket(1, question(longest, longest)).encode())
                .question();
        assertThat(read.site()).isEqualTo(longest);
        assertThat(read.producer()).isEqualTo(longest);

        assertThatThrownBy(() -> question(longest + "s", "")).hasMessageContaining("names no site");
        assertThatThrownBy(() -> question("", "\u00e9".repeat(128))).hasMessageContaining("names no producer");
    }

    private static Question question(String site, String producer) {
        return new Question(Question.Kind.HOT, Duration.ofDays(1), new byte[0], site, producer, new byte[0], 1);
    }
}
