/** Lists and changes a root's members, and moves the lead: on request, before a stop, and off a full disk.
 *
 * <p>{@code Muster} makes the decisions, from what the members report. The rest carries them out over Raft. */
@NullMarked
package dev.cinnabar.root.members;

import org.jspecify.annotations.NullMarked;
