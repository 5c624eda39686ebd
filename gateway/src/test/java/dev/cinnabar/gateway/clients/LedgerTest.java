package dev.cinnabar.gateway.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.gateway.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LedgerTest {
    private static final Activity ONE_READ = new Activity(0, 0, 1, 2, 0, 0);

    private final Ledger ledger = new Ledger();

    @Test
    void aClientThatForksForEachRequestDisplacesOnlyItself() {
        Client daemon = process(33, "php", 1);
        ledger.open(daemon, 5);
        List<Client> departed = List.of(process(33, "cron", 2), process(0, "php", 3), Client.at("kt", "192.0.2.1"));
        departed.forEach(this::visit);
        for (int pid = 100; pid < 10_100; pid++) visit(process(33, "php", pid));

        assertThat(ledger.rows())
                .hasSize(departed.size() + 2 + Ledger.IDLE_PROCESSES_MAX)
                .extracting(Clients.Row::client)
                .containsAll(departed)
                .contains(daemon, process(33, "php", 10_099));
        long folded = 10_000 - Ledger.IDLE_PROCESSES_MAX;
        assertThat(ledger.rows())
                .contains(new Clients.Row(daemon.group(), new Activity(0, folded, folded, 2 * folded, 0, 9)));
    }

    @Test
    void aUserWhoseCommandsAllDifferDisplacesNoOtherUser() {
        Client other = process(0, "backup", 1);
        visit(other);
        for (int pid = 2; pid < 5000; pid++) visit(process(33, "job-" + pid, pid));
        assertThat(ledger.rows())
                .hasSize(2 + Ledger.IDLE_COMMANDS_MAX)
                .extracting(Clients.Row::client)
                .contains(other);
    }

    @Test
    void anAddressThatKeepsComingBackOutlastsAStreamOfOthers() {
        Client regular = Client.at("http", "regular");
        for (int n = 0; n < 5000; n++) {
            if (n % 500 == 0) visit(regular);
            visit(Client.at("http", "address " + n));
        }
        assertThat(ledger.rows())
                .hasSize(1 + Ledger.IDLE_ADDRESSES_MAX)
                .contains(new Clients.Row(regular, new Activity(0, 10, 10, 20, 0, 9)));
    }

    @Test
    void noCountIsEverLost() {
        Random random = Wire.seeded();
        var open = new ArrayList<Ledger.Account>();
        int visits = 50_000;
        for (int n = 0; n < visits; n++) {
            open.add(ledger.open(
                    process(random.nextInt(random.nextInt(200) + 1), "c" + random.nextInt(40), random.nextInt(30)), 9));
            if (open.size() <= 50) continue;
            Ledger.Account leaving = open.remove(random.nextInt(open.size()));
            leaving.add(ONE_READ);
            leaving.close();
        }
        assertThat(ledger.rows().stream().map(Clients.Row::activity).reduce(Activity.NONE, Activity::plus))
                .isEqualTo(new Activity(50, visits, visits - 50, 2L * (visits - 50), 0, 9));
        assertThat(ledger.rows())
                .extracting(row -> row.client().scope())
                .contains(Client.Scope.PROCESS, Client.Scope.COMMAND, Client.Scope.PROTOCOL);
    }

    @Test
    void aNameStaysOnOneLineOfTheLog() {
        assertThat(Client.process("kt", 33, "www", "a\nERROR \"b", 7))
                .hasToString("\"a\\u000aERROR \\\"b\" (pid 7, uid 33 \"www\")");
    }

    private void visit(Client client) {
        Ledger.Account account = ledger.open(client, 9);
        account.add(ONE_READ);
        account.close();
    }

    private static Client process(long uid, String command, int pid) {
        return Client.process("memcached", uid, null, command, pid);
    }
}
