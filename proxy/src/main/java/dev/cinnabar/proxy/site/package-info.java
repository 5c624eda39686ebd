/** A proxy's place in its data centre: which relays it knows of, and which it prefers. */
@NullMarked
package dev.cinnabar.proxy.site;

import org.jspecify.annotations.NullMarked;
