/**
 * Holds producers to their quotas. The leader keeps the only account, so that spreading writes over members gains
 * nothing; a write waits for its turn on the member that took it, before it joins the others in a batch.
 */
@NullMarked
package dev.cinnabar.root.quota;

import org.jspecify.annotations.NullMarked;
