package dev.cinnabar.replication;

import dev.cinnabar.replication.copy.CopySettings;
import dev.cinnabar.replication.counts.CountSettings;
import dev.cinnabar.replication.wire.Message;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a node of any role deals with its peers.
 *
 * @param protocolMax the highest version of the peer protocol that it speaks
 * @param lagMax past this it is not ready; null for no limit
 */
public record ReplicationSettings(
        int protocolMax, CopySettings copies, @Nullable Duration lagMax, CountSettings counts) {
    public static final ReplicationSettings DEFAULT =
            new ReplicationSettings(Message.VERSION_MAX, CopySettings.UNRESTRAINED, null);

    public ReplicationSettings(int protocolMax, CopySettings copies, @Nullable Duration lagMax) {
        this(protocolMax, copies, lagMax, CountSettings.DEFAULT);
    }

    public ReplicationSettings counting(CountSettings other) {
        return new ReplicationSettings(protocolMax, copies, lagMax, other);
    }
}
