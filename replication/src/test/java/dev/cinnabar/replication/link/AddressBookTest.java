package dev.cinnabar.replication.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.files.DataDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AddressBookTest {
    @TempDir
    Path temp;

    @Test
    void relaysAreForgottenWhenAnUpstreamIsTakenOffTheList() {
        var first = new Address.Tcp("a", 1);
        var second = new Address.Tcp("b", 1);
        List<Address.Tcp> relays = List.of(new Address.Tcp("r", 1));
        try (var data = DataDirectory.open(temp, Role.PROXY)) {
            new AddressBook(data, List.of(first)).setRelays(relays);
            assertThat(new AddressBook(data, List.of(second, first)).relays()).isEqualTo(relays);
            assertThat(new AddressBook(data, List.of(second)).relays()).isEmpty();
        }
    }

    @Test
    void relaysSurviveARestartAndADamagedFileIsOnlyForgotten() throws IOException {
        List<Address.Tcp> relays = List.of(new Address.Tcp("::1", 7), new Address.Tcp("r1", 8));
        try (var data = DataDirectory.open(temp, Role.PROXY)) {
            new AddressBook(data, List.of()).setRelays(relays);
            assertThat(new AddressBook(data, List.of()).relays()).isEqualTo(relays);

            Files.writeString(data.resolve("upstreams"), "junk");
            assertThat(new AddressBook(data, List.of()).relays()).isEmpty();
        }
    }
}
