package dev.cinnabar.proxy.site;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.wire.SiteMessage;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * The relays that a node has heard of. Only relays that somebody is connected to are ever passed on,
 * so one that is gone for good stops being mentioned, and is forgotten. No I/O; it is told the time.
 */
public final class KnownRelays {
    static final long FORGET_MILLIS = TimeUnit.HOURS.toMillis(1);

    private final Map<Address.Tcp, Long> mentionedMillis = new HashMap<>();

    public KnownRelays(Collection<Address.Tcp> remembered, long nowMillis) {
        remembered.forEach(address -> mentioned(address, nowMillis));
    }

    /** At the limit, the relay that has gone longest without a mention gives way. */
    public synchronized void mentioned(Address.Tcp address, long nowMillis) {
        mentionedMillis.put(address, nowMillis);
        if (mentionedMillis.size() <= SiteMessage.RELAYS_MAX) return;
        mentionedMillis.remove(Collections.min(mentionedMillis.entrySet(), Map.Entry.comparingByValue())
                .getKey());
    }

    /** Call it only while some relay is connected: a node that is cut off must keep every address it has. */
    public synchronized void forgetOld(long nowMillis) {
        mentionedMillis.values().removeIf(mentioned -> nowMillis - mentioned > FORGET_MILLIS);
    }

    public synchronized Set<Address.Tcp> addresses() {
        return Set.copyOf(mentionedMillis.keySet());
    }
}
