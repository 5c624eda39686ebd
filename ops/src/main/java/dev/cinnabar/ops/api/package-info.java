/** The HTTP API from a client's side. It uses no server class, so that commands start quickly. */
@NullMarked
package dev.cinnabar.ops.api;

import org.jspecify.annotations.NullMarked;
