package dev.cinnabar.ops.server;

import dev.cinnabar.replication.net.SocketAccess;
import dev.cinnabar.replication.net.Tls;
import org.jspecify.annotations.Nullable;

/**
 * How a process's sockets are guarded. A null is a plain connection.
 *
 * @param peers for the peer and Raft ports, and for connections to other nodes' ports
 */
public record Protection(@Nullable Tls peers, @Nullable Tls http, SocketAccess sockets) {}
