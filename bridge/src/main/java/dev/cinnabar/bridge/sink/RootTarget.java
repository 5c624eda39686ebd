package dev.cinnabar.bridge.sink;

import dev.cinnabar.client.BridgeClient;
import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.PositionMove;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A real root, and the name of one position there. A refusal that will not pass is a {@link CinnabarClientException}. */
public record RootTarget(BridgeClient client, String name) implements Target {
    /** A commit of unknown outcome may be sent again, because its compare-and-set lets only one of the two through. */
    private static final Set<Code> PASSING =
            Set.of(Code.UNAVAILABLE, Code.OUTCOME_UNKNOWN, Code.OVER_QUOTA, Code.NO_SPACE);

    /** Repeats a call to a root until the root is no longer away, busy or full. */
    public static <T> T patiently(Supplier<T> call) {
        var outage = new Outage();
        while (true) {
            try {
                return call.get();
            } catch (CinnabarClientException e) {
                if (!PASSING.contains(e.code())) throw e;
                outage.waitOut("the bridge is waiting for the root", e);
            }
        }
    }

    @Override
    public String position() {
        return patiently(() -> client.position(name));
    }

    @Override
    public void commit(List<Op> ops, String from, String to) throws Overtaken {
        try {
            patiently(() -> client.commit(ops, new PositionMove(name, from, to)));
        } catch (CinnabarClientException e) {
            if (e.code() == Code.CONDITION_FAILED) throw new Overtaken();
            throw e;
        }
    }

    @Override
    public <E extends Exception> void keys(byte[] prefix, Pages<E> pages) throws Overtaken, E {
        String cursor = null;
        do {
            BridgeClient.Keys page = page(prefix, cursor);
            if (!page.keys().isEmpty()) pages.accept(page.keys());
            cursor = page.cursor();
        } while (cursor != null);
    }

    /** A cursor that has lapsed, or whose member has gone, gives way to a new listing. */
    private BridgeClient.Keys page(byte[] prefix, @Nullable String cursor) {
        try {
            return patiently(() -> client.keys(prefix, Limits.TRANSACTION_OPS_MAX, cursor));
        } catch (CinnabarClientException e) {
            if (cursor == null || (e.code() != Code.GONE && e.code() != Code.WRONG_DATABASE)) throw e;
            return page(prefix, null);
        }
    }
}
