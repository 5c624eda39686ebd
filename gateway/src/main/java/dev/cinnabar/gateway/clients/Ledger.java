package dev.cinnabar.gateway.clients;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The activity of every client, in bounded memory. Confined to one thread.
 *
 * <p>Accounts form a tree: protocol, user, command, process; or protocol, address. One with an open
 * connection beneath it always stays. Of the others each group keeps a fixed number, and adds the
 * longest idle to its own figures. So no count is ever lost, and a client that forks for each request
 * displaces only processes of its own user and command.
 */
final class Ledger {
    static final int IDLE_PROCESSES_MAX = 16;
    static final int IDLE_COMMANDS_MAX = 32;
    static final int IDLE_USERS_MAX = 32;
    static final int IDLE_ADDRESSES_MAX = 1024;

    private final Map<Client, Account> protocols = new HashMap<>();

    /** Counts a new connection. Its account is good until {@link Account#close}. */
    Account open(Client client, long nowMillis) {
        Account account = activate(client);
        account.add(new Activity(1, 1, 0, 0, 0, nowMillis));
        return account;
    }

    /** Each connection is counted in exactly one of them. */
    List<Clients.Row> rows() {
        var rows = new ArrayList<Clients.Row>();
        for (Account protocol : protocols.values()) protocol.list(rows);
        return rows;
    }

    private Account activate(Client client) {
        Client group = client.group();
        if (group == null) return protocols.computeIfAbsent(client, protocol -> new Account(protocol, null));
        return activate(group).activateMember(client);
    }

    private static int idleMax(Client.Scope scope) {
        return switch (scope) {
            case PROCESS -> IDLE_PROCESSES_MAX;
            case COMMAND -> IDLE_COMMANDS_MAX;
            case USER -> IDLE_USERS_MAX;
            case ADDRESS, PROTOCOL -> IDLE_ADDRESSES_MAX;
        };
    }

    static final class Account {
        private final Client client;
        private final @Nullable Account group;
        private final Map<Client, Account> active = new HashMap<>();
        /** The longest idle first. */
        private final Map<Client, Account> idle = new LinkedHashMap<>();
        /** Without that of the members that it still has. */
        private Activity own = Activity.NONE;

        private Account(Client client, @Nullable Account group) {
            this.client = client;
            this.group = group;
        }

        void add(Activity more) {
            own = own.plus(more);
        }

        void close() {
            add(new Activity(-1, 0, 0, 0, 0, 0));
            retireIfIdle();
        }

        private Account activateMember(Client member) {
            Account known = idle.remove(member);
            return active.computeIfAbsent(member, absent -> known == null ? new Account(member, this) : known);
        }

        private void retireIfIdle() {
            if (group == null || own.open() > 0 || !active.isEmpty()) return;
            group.active.remove(client);
            group.idle.put(client, this);
            if (group.idle.size() > idleMax(client.scope())) {
                Account oldest = group.idle.values().iterator().next();
                group.idle.remove(oldest.client);
                group.add(oldest.total());
            }
            group.retireIfIdle();
        }

        /** Only of an idle account, all of whose members are idle too. */
        private Activity total() {
            return idle.values().stream().map(Account::total).reduce(own, Activity::plus);
        }

        private void list(List<Clients.Row> rows) {
            if (own.connections() > 0) rows.add(new Clients.Row(client, own));
            for (Account member : active.values()) member.list(rows);
            for (Account member : idle.values()) member.list(rows);
        }
    }
}
