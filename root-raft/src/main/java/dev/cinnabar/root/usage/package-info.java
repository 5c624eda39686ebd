/**
 * Keys and bytes by producer. Each member counts for itself, in notes beside its state: a count for each prefix, which
 * every write keeps exact, and samples of them over time. Only a new prefix needs a scan, of its own keys.
 */
@NullMarked
package dev.cinnabar.root.usage;

import org.jspecify.annotations.NullMarked;
