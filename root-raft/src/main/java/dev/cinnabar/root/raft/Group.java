package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.conf.Configuration;
import com.alipay.sofa.jraft.entity.PeerId;
import com.alipay.sofa.jraft.util.Endpoint;
import dev.cinnabar.core.Address;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The members of a Raft group, and which of them this is.
 *
 * @param members sorted, so that the order of {@code --cluster} does not matter
 */
public record Group(Address.Tcp self, List<Address.Tcp> members) {
    /** Stands in the log for the only member, which is never called and so may get any port or none. */
    private static final Address.Tcp ONLY_MEMBER = new Address.Tcp("only-member.invalid", 1);

    public static final Group OF_ONE = new Group(ONLY_MEMBER, List.of(ONLY_MEMBER));

    public Group {
        members = members.stream()
                .sorted(Comparator.comparing(Address.Tcp::toString))
                .toList();
    }

    public boolean isAlone() {
        return members.size() == 1;
    }

    /** As it is stored, and as an error shows it. */
    String describe() {
        if (isAlone()) return "a group of one";
        return "--raft %s --cluster %s"
                .formatted(self, members.stream().map(Address.Tcp::toString).collect(Collectors.joining(",")));
    }

    Configuration configuration() {
        return new Configuration(members.stream().map(Group::peerId).toList());
    }

    /** JRaft splits addresses at colons, so those of an IPv6 host are written as tildes, which no host has. */
    static PeerId peerId(Address.Tcp member) {
        return new PeerId(member.host().replace(':', '~'), member.port());
    }

    static Address.Tcp address(Endpoint endpoint) {
        return new Address.Tcp(endpoint.getIp().replace('~', ':'), endpoint.getPort());
    }
}
