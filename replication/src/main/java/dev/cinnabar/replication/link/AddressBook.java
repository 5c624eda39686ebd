package dev.cinnabar.replication.link;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a node remembers of its upstreams across restarts: the IP address that each name last had,
 * because DNS may itself depend on this store, and the relays that it has learnt of.
 */
public final class AddressBook {
    private static final String FILE = "upstreams";
    private static final String HOST = "host.";
    private static final String RELAYS = "relays";
    private static final String CONFIGURED = "configured";
    private static final int HOSTS_MAX = 256;
    private static final Logger LOG = LoggerFactory.getLogger(AddressBook.class);

    private final @Nullable Path file;
    private final NavigableMap<String, String> facts = new TreeMap<>();

    /** The relays are forgotten if an address has left {@code configured}: the node may have been moved to another site. */
    public AddressBook(DataDirectory data, List<Address.Tcp> configured) {
        file = data.resolve(FILE);
        try {
            Facts.read(file).ifPresent(facts::putAll);
        } catch (IOException | CinnabarException e) {
            LOG.warn("starting without remembered addresses: {}", e.getMessage());
        }
        if (!configured.containsAll(addresses(CONFIGURED))) facts.remove(RELAYS);
        set(CONFIGURED, join(configured));
    }

    private AddressBook(List<Address.Tcp> configured) {
        file = null;
        facts.put(CONFIGURED, join(configured));
    }

    /** For a process without a data directory, which remembers only while it runs. */
    public static AddressBook inMemory(List<Address.Tcp> configured) {
        return new AddressBook(configured);
    }

    /** Asks DNS, and falls back on the last address that worked. Blocks. */
    InetSocketAddress resolve(Address.Tcp address) throws UnknownHostException {
        try {
            InetAddress[] all = InetAddress.getAllByName(address.host());
            return new InetSocketAddress(all[ThreadLocalRandom.current().nextInt(all.length)], address.port());
        } catch (UnknownHostException e) {
            String remembered = get(HOST + address.host());
            if (remembered.isEmpty()) throw e;
            // It keeps its name, which is what TLS checks the certificate against.
            byte[] ip = InetAddress.getByName(remembered).getAddress();
            return new InetSocketAddress(InetAddress.getByAddress(address.host(), ip), address.port());
        }
    }

    /** Blocks. */
    synchronized void worked(Address.Tcp address, InetAddress resolved) {
        if (address.host().equals(resolved.getHostAddress())) return;
        if (facts.size() > HOSTS_MAX) facts.remove(facts.ceilingKey(HOST));
        set(HOST + address.host(), resolved.getHostAddress());
    }

    List<Address.Tcp> configured() {
        return addresses(CONFIGURED);
    }

    public List<Address.Tcp> relays() {
        return addresses(RELAYS);
    }

    /** Blocks. */
    public void setRelays(Collection<Address.Tcp> relays) {
        set(RELAYS, join(relays));
    }

    private List<Address.Tcp> addresses(String name) {
        return Arrays.stream(get(name).split(","))
                .filter(text -> !text.isEmpty())
                .map(Address.Tcp::parse)
                .toList();
    }

    private static String join(Collection<Address.Tcp> addresses) {
        return addresses.stream().map(Address.Tcp::toString).sorted().collect(Collectors.joining(","));
    }

    private synchronized String get(String name) {
        return facts.getOrDefault(name, "");
    }

    private synchronized void set(String name, String value) {
        if (value.equals(get(name))) return;
        facts.put(name, value);
        if (file == null) return;
        try {
            Facts.write(file, facts);
        } catch (IOException e) {
            LOG.warn("cannot remember addresses in {}: {}", file, e.toString());
        }
    }
}
