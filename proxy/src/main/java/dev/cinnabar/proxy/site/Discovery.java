package dev.cinnabar.proxy.site;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.link.AddressBook;
import dev.cinnabar.replication.link.Links;
import dev.cinnabar.replication.link.Upstream;
import dev.cinnabar.replication.wire.SiteMessage;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Learns every relay of the data centre from any one of them, remembers them on disk, and tells them of each other. */
public final class Discovery {
    private final Links links;
    private final AddressBook book;
    private final KnownRelays known;

    public Discovery(Links links, AddressBook book) {
        this.links = links;
        this.book = book;
        known = new KnownRelays(book.relays(), links.machine().steadyMillis());
    }

    /** Notes a relay, unless it is this node or is already connected under another address. Never blocks. */
    public void heardOf(SiteMessage.Relay relay) {
        if (relay.nodeId() == links.self().nodeId()) return;
        boolean elsewhere = links.connected().stream()
                .anyMatch(upstream -> upstream.nodeId() == relay.nodeId()
                        && !upstream.address().equals(relay.address()));
        if (!elsewhere) known.mentioned(relay.address(), links.machine().steadyMillis());
    }

    /** Takes in what the connected relays say, and returns the addresses to keep links to. May write a file. */
    public Set<Address.Tcp> refresh(Site site) {
        for (Upstream relay : site.relays()) {
            known.mentioned(relay.address(), links.machine().steadyMillis());
            Site.state(relay).relays().forEach(this::heardOf);
        }
        if (!site.relays().isEmpty()) known.forgetOld(links.machine().steadyMillis());
        Set<Address.Tcp> addresses = known.addresses();
        book.setRelays(addresses);
        return addresses;
    }

    /** Tells each relay of the others at its site that it is not connected to. */
    public void introduce(Site site) {
        for (Upstream relay : site.relays()) {
            Set<Long> listed = Site.state(relay).relays().stream()
                    .map(SiteMessage.Relay::nodeId)
                    .collect(Collectors.toSet());
            List<SiteMessage.Relay> strangers = site.relays().stream()
                    .filter(other -> other.nodeId() != relay.nodeId() && !listed.contains(other.nodeId()))
                    .filter(other ->
                            other.identity().site().equals(relay.identity().site()))
                    .limit(SiteMessage.RELAYS_MAX)
                    .map(other -> new SiteMessage.Relay(other.nodeId(), other.address()))
                    .toList();
            if (!strangers.isEmpty()) relay.session().send(new SiteMessage.Introduce(strangers));
        }
    }
}
