/** Text from and for people: files as they were saved, arguments as they were typed, and output that is safe to show. */
@NullMarked
package dev.cinnabar.ops.text;

import org.jspecify.annotations.NullMarked;
