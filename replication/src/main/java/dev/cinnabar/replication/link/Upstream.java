package dev.cinnabar.replication.link;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.SiteMessage;
import org.jspecify.annotations.Nullable;

/**
 * A connected upstream, as of its last heartbeat.
 *
 * @param relay null unless it is a relay
 */
public record Upstream(
        Address.Tcp address,
        Session session,
        Identity identity,
        Message.Heartbeat heartbeat,
        SiteMessage.@Nullable RelayState relay) {
    public long nodeId() {
        return identity.nodeId();
    }

    public @Nullable Head head() {
        return heartbeat.head();
    }

    public boolean holds(DatabaseId database) {
        Head head = heartbeat.head();
        return head != null && head.database().equals(database);
    }

    /** Whether it is at the same index of the same database as {@code own}, by another history. */
    public boolean divergesFrom(@Nullable Head own) {
        Head head = heartbeat.head();
        return own != null && head != null && holds(own.database()) && head.index() == own.index() && !head.equals(own);
    }

    @Override
    public String toString() {
        return identity.role().label() + " " + address;
    }
}
