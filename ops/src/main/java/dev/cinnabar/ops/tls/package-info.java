/** Makes a CA and certificates, for a cluster that has no other source of them. */
@NullMarked
package dev.cinnabar.ops.tls;

import org.jspecify.annotations.NullMarked;
