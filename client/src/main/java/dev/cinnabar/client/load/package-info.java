/**
 * Values that are computed on a miss, once for the whole fleet: see {@link dev.cinnabar.client.load.Loader}. It uses
 * only the client's public API, so it reads as well from a proxy in the process as over the network.
 */
@NullMarked
package dev.cinnabar.client.load;

import org.jspecify.annotations.NullMarked;
