package dev.cinnabar.root.transport;

import dev.cinnabar.core.DatabaseId;
import org.jspecify.annotations.Nullable;

/**
 * A packet as it travels.
 *
 * @param call pairs a reply with its request; {@link #NO_CALL} where no reply is wanted
 * @param database the sender's, or null while it has none
 */
record Frame(long call, @Nullable DatabaseId database, Packet packet) {
    static final long NO_CALL = 0;
}
