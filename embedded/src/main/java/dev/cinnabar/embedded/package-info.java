/**
 * A proxy inside a Java service. {@link dev.cinnabar.embedded.EmbeddedProxy} is the way in. The public types here
 * stay compatible in every release, so their signatures name only the JDK, Micrometer and {@code dev.cinnabar.client}.
 *
 * <p>The process belongs to the service: nothing here ends it, or changes a setting of the JVM.
 */
@NullMarked
package dev.cinnabar.embedded;

import org.jspecify.annotations.NullMarked;
