package dev.cinnabar.root.transport;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Who this member is, and so whom it talks to.
 *
 * @param members in an order that all members agree on, this one included
 * @param database this member's; null until it has applied the entry that creates it
 */
public record Identity(Address.Tcp self, List<Address.Tcp> members, Supplier<@Nullable DatabaseId> database) {
    Frame frame(long call, Packet packet) {
        return new Frame(call, database.get(), packet);
    }

    /** Fails unless the greeting is from another member of this group, and meant for this one. */
    void admit(Hello hello) {
        if (members.size() == 1) throw refusal("%s is a group of one; check --cluster".formatted(hello.to()));
        if (!hello.members().equals(members)) {
            throw refusal("%s has the cluster %s but %s has %s; give every member the same --cluster"
                    .formatted(hello.from(), hello.members(), self, members));
        }
        if (!hello.to().equals(self) || hello.from().equals(self) || !members.contains(hello.from())) {
            throw refusal("%s called %s and reached %s; check --raft and what the names resolve to"
                    .formatted(hello.from(), hello.to(), self));
        }
    }

    /** Fails if the frame is from another database. Each is checked, as either end may get its database at any time. */
    void admit(Address.Tcp sender, Frame frame) {
        DatabaseId ours = database.get();
        if (ours == null || frame.database() == null || ours.equals(frame.database())) return;
        throw refusal(
                "%s holds database %s but %s holds %s; start the one that is wrong with its own or an empty --data"
                        .formatted(sender, frame.database(), self, ours));
    }

    private static CinnabarException refusal(String why) {
        return new CinnabarException(ErrorCode.WRONG_DATABASE, why);
    }
}
