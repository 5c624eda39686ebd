/** Certificates for a first cluster. */
@NullMarked
package dev.cinnabar.ops.tls;

import org.jspecify.annotations.NullMarked;
