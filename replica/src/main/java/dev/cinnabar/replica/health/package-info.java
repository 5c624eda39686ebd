/**
 * Lets a delayed replica advance only while a URL answers 200. A failure is a hold of the replica's own: were it only a
 * pause, the revert that cures the canary would let the ring go on to the very change that was reverted.
 */
@NullMarked
package dev.cinnabar.replica.health;

import org.jspecify.annotations.NullMarked;
