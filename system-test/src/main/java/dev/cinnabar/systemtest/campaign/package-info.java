/**
 * {@code bin/prove campaign}: overlapping faults on a cluster of real processes, while clients record a history.
 *
 * <p>The {@link dev.cinnabar.systemtest.campaign.Schedule} decides what happens when, {@link
 * dev.cinnabar.systemtest.campaign.Injector} does it to the {@link dev.cinnabar.systemtest.campaign.Testbed}, and the
 * {@link dev.cinnabar.systemtest.campaign.Operator} does what the runbooks ask for afterwards.
 */
@NullMarked
package dev.cinnabar.systemtest.campaign;

import org.jspecify.annotations.NullMarked;
