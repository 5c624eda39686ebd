/**
 * Group commit: gathers the writes that a member takes into batches, sends them to the leader, and answers
 * each once this member has applied it.
 */
@NullMarked
package dev.cinnabar.root.write;

import org.jspecify.annotations.NullMarked;
