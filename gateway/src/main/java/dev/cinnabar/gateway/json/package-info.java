/**
 * The JSON of the HTTP API: strict readers for requests and writers for answers. No I/O beyond the
 * streams it is given.
 */
@NullMarked
package dev.cinnabar.gateway.json;

import org.jspecify.annotations.NullMarked;
