package dev.cinnabar.gateway.clients;

import dev.cinnabar.core.Text;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The other end of a connection, or a group of such. What is unknown, or differs within the group, is null.
 *
 * @param address an IP address, without the port
 * @param command the name that the process gave itself, which may be any text
 */
public record Client(
        String protocol,
        Scope scope,
        @Nullable String address,
        @Nullable Long uid,
        @Nullable String user,
        @Nullable String command,
        @Nullable Integer pid) {
    public enum Scope {
        PROCESS,
        COMMAND,
        USER,
        ADDRESS,
        PROTOCOL;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static Client anyone(String protocol) {
        return new Client(protocol, Scope.PROTOCOL, null, null, null, null, null);
    }

    static Client at(String protocol, String address) {
        return new Client(protocol, Scope.ADDRESS, address, null, null, null, null);
    }

    /** The kernel gives pid 0 for a process in a namespace that this one cannot see. */
    static Client process(String protocol, long uid, @Nullable String user, @Nullable String command, int pid) {
        return pid > 0
                ? new Client(protocol, Scope.PROCESS, null, uid, user, command, pid)
                : new Client(protocol, Scope.COMMAND, null, uid, user, command, null);
    }

    /** The next wider group that it belongs to; null for a whole protocol. */
    @Nullable
    Client group() {
        return switch (scope) {
            case PROCESS -> new Client(protocol, Scope.COMMAND, null, uid, user, command, null);
            case COMMAND -> new Client(protocol, Scope.USER, null, uid, user, null, null);
            case USER, ADDRESS -> anyone(protocol);
            case PROTOCOL -> null;
        };
    }

    /** For a log: it is one line, whatever the names hold. */
    @Override
    public String toString() {
        if (address != null) return address;
        if (uid == null) return "an unknown client";
        return (command == null ? "a process" : Text.quote(command))
                + " (" + (pid == null ? "" : "pid " + pid + ", ") + "uid " + uid
                + (user == null ? "" : " " + Text.quote(user)) + ")";
    }
}
