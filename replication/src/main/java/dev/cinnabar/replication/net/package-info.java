/** Sockets, TLS and event loops, shared by every listener and connection of a process. */
@NullMarked
package dev.cinnabar.replication.net;

import org.jspecify.annotations.NullMarked;
