package dev.cinnabar.root.transport;

import io.netty.channel.Channel;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;

/**
 * The connections that others have opened. When there are too many, the least wanted one goes, never the newest, so no
 * crowd keeps a member from connecting. Confined to the transport's thread.
 */
final class Visitors {
    /** Each other member needs one, and leaves one behind when it gives up on a silent network. */
    static final int COUNT_MAX = 128;

    private static final Comparator<Inbound> LEAST_WANTED_FIRST =
            Comparator.comparing(Inbound::isMember).thenComparingLong(Inbound::heardNanos);

    private final Map<Inbound, Channel> open = new HashMap<>();

    void admit(Channel channel, Inbound inbound) {
        if (open.size() >= COUNT_MAX) {
            Channel unwanted = open.remove(Collections.min(open.keySet(), LEAST_WANTED_FIRST));
            if (unwanted != null) unwanted.close();
        }
        open.put(inbound, channel);
        channel.closeFuture().addListener(closed -> open.remove(inbound));
        inbound.serve(channel);
    }
}
