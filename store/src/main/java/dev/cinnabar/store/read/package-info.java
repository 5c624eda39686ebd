/**
 * Answers reads from a store: from memory if it can, and otherwise from one view and a source of
 * values. Every role uses this; they differ only in that source.
 */
@NullMarked
package dev.cinnabar.store.read;

import org.jspecify.annotations.NullMarked;
