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
 * <p>Members that hold one database belong together, whatever each knows so far of changes to the group. Where one
 * of two has no database yet, they must agree on the members, unless that one waits to be added.
 *
 * @param members in an order that all members agree on; none while this one waits to be added
 * @param database this member's; null until it has applied the entry that creates it
 * @param origin how the group began, if from a backup
 */
public record Identity(
        Address.Tcp self,
        Supplier<List<Address.Tcp>> members,
        Supplier<@Nullable DatabaseId> database,
        Supplier<String> origin) {
    Frame frame(long call, Packet packet) {
        return new Frame(call, database.get(), packet);
    }

    Frame greeting(Address.Tcp member) {
        return frame(Frame.NO_CALL, new Hello(self, member, members.get(), origin.get()).encode());
    }

    /** Fails unless the greeting is from another member of this group, and meant for this one. Returns the caller. */
    Address.Tcp admit(Frame greeting) {
        Hello hello = Hello.decode(greeting.packet().body());
        if (!hello.to().equals(self) || hello.from().equals(self)) {
            throw refusal("%s called %s and reached %s; check --raft and what the names resolve to"
                    .formatted(hello.from(), hello.to(), self));
        }
        admit(hello.from(), greeting);
        if (greeting.database() != null && database.get() != null) requireSameOrigin(hello);
        else requireSameMembers(hello);
        return hello.from();
    }

    /** Fails if the frame is from another database. Each is checked, as either end may get its database at any time. */
    void admit(Address.Tcp sender, Frame frame) {
        DatabaseId ours = database.get();
        if (ours == null || frame.database() == null || ours.equals(frame.database())) return;
        throw refusal(
                "%s holds database %s but %s holds %s; start the one that is wrong with its own --data, or with an empty one and --join"
                        .formatted(sender, frame.database(), self, ours));
    }

    private void requireSameOrigin(Hello hello) {
        String ours = origin.get();
        if (hello.origin().equals(ours)) return;
        throw refusal(
                "%s was restored for %s but %s for %s; restore the one that is wrong again, and give every member the same --cluster"
                        .formatted(hello.from(), hello.origin(), self, ours));
    }

    private void requireSameMembers(Hello hello) {
        List<Address.Tcp> ours = members.get();
        if (ours.isEmpty() || hello.members().isEmpty() || hello.members().equals(ours)) return;
        throw refusal("%s has the cluster %s but %s has %s; give every member the same --cluster, or a later one --join"
                .formatted(hello.from(), hello.members(), self, ours));
    }

    private static CinnabarException refusal(String why) {
        return new CinnabarException(ErrorCode.WRONG_DATABASE, why);
    }
}
