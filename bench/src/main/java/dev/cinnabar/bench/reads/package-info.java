/** A proxy's reads, beside memcached's and RocksDB's. The server has one core, and all else another. */
@NullMarked
package dev.cinnabar.bench.reads;

import org.jspecify.annotations.NullMarked;
