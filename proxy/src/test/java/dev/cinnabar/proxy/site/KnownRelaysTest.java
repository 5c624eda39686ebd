package dev.cinnabar.proxy.site;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.wire.SiteMessage;
import java.util.List;
import org.junit.jupiter.api.Test;

class KnownRelaysTest {
    private static Address.Tcp relay(int number) {
        return new Address.Tcp("relay", number);
    }

    @Test
    void aRelayThatNobodyMentionsIsForgotten() {
        var known = new KnownRelays(List.of(relay(1), relay(2)), 0);
        known.mentioned(relay(2), 1);

        known.forgetOld(KnownRelays.FORGET_MILLIS + 1);

        assertThat(known.addresses()).containsExactly(relay(2));
    }

    @Test
    void atTheLimitTheOldestGivesWay() {
        var known = new KnownRelays(List.of(), 0);
        for (int i = 0; i <= SiteMessage.RELAYS_MAX; i++) known.mentioned(relay(i), i);

        assertThat(known.addresses()).hasSize(SiteMessage.RELAYS_MAX).doesNotContain(relay(0));
    }
}
