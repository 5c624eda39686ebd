/** Writes to a three-member root, beside a three-member etcd. Both fsync, and both share all cores with the client. */
@NullMarked
package dev.cinnabar.bench.writes;

import org.jspecify.annotations.NullMarked;
