/** What a root's operators can ask of it, beside reads and writes. No method here blocks. */
@NullMarked
package dev.cinnabar.core.admin;

import org.jspecify.annotations.NullMarked;
