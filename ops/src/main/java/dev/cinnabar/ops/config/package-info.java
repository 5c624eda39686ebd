/** Where a command's settings come from (flags, variables, a TOML file) and how their values are spelled. */
@NullMarked
package dev.cinnabar.ops.config;

import org.jspecify.annotations.NullMarked;
