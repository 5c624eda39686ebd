/**
 * {@code bin/prove power-cuts}: a root of real processes loses all that it has not synced, and must still have every
 * write that it has acknowledged.
 */
@NullMarked
package dev.cinnabar.systemtest.power;

import org.jspecify.annotations.NullMarked;
