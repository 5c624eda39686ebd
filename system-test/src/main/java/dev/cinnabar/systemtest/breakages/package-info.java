/**
 * {@code bin/prove breakages}: shows that the checks can fail, by running them on a product that is broken on purpose.
 * The patches are in {@code system-test/breakages}.
 */
@NullMarked
package dev.cinnabar.systemtest.breakages;

import org.jspecify.annotations.NullMarked;
