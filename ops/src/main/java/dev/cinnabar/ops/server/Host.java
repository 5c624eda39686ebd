package dev.cinnabar.ops.server;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.Tenure;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The nodes of this process and their event loops. Confined to the thread that starts and stops them. */
public final class Host implements AutoCloseable {
    /** More would only cost memory: a server may run ten instances. */
    private static final int CLIENT_THREADS_MAX = 16;

    private static final int PEER_THREADS = 2;

    // Two groups of loops, so that replication never delays a read.
    private final Network clients =
            new Network("client", Math.min(Runtime.getRuntime().availableProcessors(), CLIENT_THREADS_MAX));
    private final Network peers;
    private final Protection protection;
    private final Function<Address, Tenure> tenure;
    private final List<Server> servers = new ArrayList<>();

    public Host(Protection protection, Function<Address, Tenure> tenure) {
        this.tenure = tenure;
        this.protection = protection;
        peers = new Network("peer", PEER_THREADS, protection.peers());
    }

    /**
     * Takes a node's addresses, and leaves its data alone unless a socket is to be made there.
     *
     * @param policies one for each of its listeners that {@link Endpoint#speaksHttp}
     */
    public Server bind(Role role, Path data, Map<Endpoint, Address> addresses, Map<Endpoint, AccessPolicy> policies) {
        var server = new Server(role, peers, policies);
        servers.add(server);
        // Sockets in the file system come last, so that a port in use leaves no trace.
        addresses.forEach((endpoint, address) -> {
            if (address instanceof Address.Tcp tcp) server.add(endpoint, bind(endpoint, tcp));
        });
        addresses.forEach((endpoint, address) -> {
            if (address instanceof Address.Unix unix) server.add(endpoint, bind(unix, data));
        });
        return server;
    }

    /** Stops the last node first, which is the furthest downstream. */
    @Override
    public void close() {
        try (peers;
                clients) {
            for (int i = servers.size() - 1; i >= 0; i--) servers.get(i).close();
        }
    }

    private Listener bind(Endpoint endpoint, Address.Tcp address) {
        return switch (endpoint) {
            case HTTP, KT_HTTP -> clients.bindForClients(address, protection.http(), tenure.apply(address));
            case MEMCACHED -> clients.bindForClients(address, null, tenure.apply(address));
            case PEER, RAFT -> peers.bind(address);
        };
    }

    private Listener bind(Address.Unix socket, Path data) {
        Path directory = data.toAbsolutePath().normalize();
        boolean inData =
                directory.equals(socket.path().toAbsolutePath().normalize().getParent());
        var created = new ArrayList<Path>();
        for (Path path = directory; inData && path != null && !Files.exists(path); path = path.getParent()) {
            created.add(path);
        }
        try {
            if (inData && !Files.isDirectory(directory)) DurableFiles.createDirectories(directory);
        } catch (IOException e) {
            String why = e instanceof FileAlreadyExistsException
                    ? "a file is in its way; give --data a directory"
                    : FileTrouble.explain(e);
            throw new CinnabarException(
                    ErrorCode.CANNOT_START, "cannot create the data directory " + data + ": " + why, e);
        }
        try {
            return clients.bind(socket, protection.sockets(), tenure.apply(socket));
        } catch (CinnabarException e) {
            created.forEach(path -> path.toFile().delete());
            throw e;
        }
    }
}
