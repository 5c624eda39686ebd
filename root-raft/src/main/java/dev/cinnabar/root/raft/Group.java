package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.conf.Configuration;
import com.alipay.sofa.jraft.entity.PeerId;
import com.alipay.sofa.jraft.util.Endpoint;
import dev.cinnabar.core.Address;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * A member's address, and the group that it begins with if its log is empty. After that the log says who the members are.
 *
 * @param founders sorted, so that the order of {@code --cluster} does not matter; none for a member that waits to be added
 */
public record Group(Address.Tcp self, List<Address.Tcp> founders) {
    /** Stands in the log for an only member that no other can call. */
    public static final Address.Tcp NO_ADDRESS = new Address.Tcp("only-member.invalid", 1);

    public static final Group OF_ONE = new Group(NO_ADDRESS, List.of(NO_ADDRESS));

    public Group {
        founders = sorted(founders.stream());
    }

    boolean beginsAlone() {
        return founders.size() == 1;
    }

    Configuration configuration() {
        return new Configuration(founders.stream().map(Group::peerId).toList());
    }

    static List<Address.Tcp> members(Configuration configuration) {
        return sorted(configuration.getPeers().stream().map(peer -> address(peer.getEndpoint())));
    }

    /** JRaft splits addresses at colons, so those of an IPv6 host are written as tildes, which no host has. */
    static PeerId peerId(Address.Tcp member) {
        return new PeerId(member.host().replace(':', '~'), member.port());
    }

    static Address.Tcp address(Endpoint endpoint) {
        return new Address.Tcp(endpoint.getIp().replace('~', ':'), endpoint.getPort());
    }

    private static List<Address.Tcp> sorted(Stream<Address.Tcp> members) {
        return members.sorted(Comparator.comparing(Address.Tcp::toString)).toList();
    }
}
