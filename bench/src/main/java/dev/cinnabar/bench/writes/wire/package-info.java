/** Clients for HTTP/1.1 and gRPC that are equally light, since they take their processor time from the servers. */
@NullMarked
package dev.cinnabar.bench.writes.wire;

import org.jspecify.annotations.NullMarked;
