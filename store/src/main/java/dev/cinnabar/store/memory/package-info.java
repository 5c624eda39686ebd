/**
 * The memory tier: hot values and knowledge of absent keys, outside the Java heap and within a
 * fixed size. Nothing here touches a disk.
 */
@NullMarked
package dev.cinnabar.store.memory;

import org.jspecify.annotations.NullMarked;
