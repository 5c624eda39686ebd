package dev.cinnabar.root.raft;

import dev.cinnabar.core.Address;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The address under which a data directory is a member. Only the sole member of a group may change it.
 *
 * @param former the address before, until the log is known to have the new one
 */
record Nameplate(Address.Tcp address, Address.@Nullable Tcp former) {
    private static final String CURRENT = "group";
    private static final String FORMER = "former";
    private static final String NO_ADDRESS = "a group of one";

    static Optional<Nameplate> read(Path file) throws IOException {
        return Facts.read(file, facts -> {
            String former = facts.get(FORMER);
            return new Nameplate(parse(Facts.required(facts, CURRENT)), former == null ? null : parse(former));
        });
    }

    void write(Path file) throws IOException {
        Facts.write(
                file,
                former == null
                        ? Map.of(CURRENT, describe(address))
                        : Map.of(CURRENT, describe(address), FORMER, describe(former)));
    }

    /** Whether these members are this one alone, under either address. */
    boolean isAllOf(List<Address.Tcp> members) {
        return members.size() == 1
                && (members.get(0).equals(address) || members.get(0).equals(former));
    }

    /** As it is stored, and as an error shows it. */
    static String describe(Address.Tcp address) {
        return address.equals(Group.NO_ADDRESS) ? NO_ADDRESS : "--raft " + address;
    }

    private static Address.Tcp parse(String described) {
        return described.equals(NO_ADDRESS)
                ? Group.NO_ADDRESS
                : Address.Tcp.parse(described.replaceFirst("^--raft (\\S+).*", "$1"));
    }
}
