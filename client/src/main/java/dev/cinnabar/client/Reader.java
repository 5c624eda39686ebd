package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.client.CinnabarClientException.Code;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Gets and listings, never older than the {@link Session}, which it carries over to a restored database. */
final class Reader {
    private static final int PAGE_ITEMS = 5000;
    /** A cursor dies with its node, so a listing starts over; this often, besides once for each address. */
    private static final int LISTING_RESTARTS = 2;

    private static final long ROOT_PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final long ADOPTION_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

    interface Element<T> {
        T decode(Json item) throws IOException;
    }

    record Page<T>(
            Endpoint node,
            Position position,
            List<T> items,
            @Nullable String cursor) {}

    private interface Request {
        HttpRequest.Builder to(Endpoint node, String parameters);
    }

    private final Transport transport;
    private final Failover nodes;
    private final Writer writer;
    private final Session session;
    private final long timeoutNanos;

    Reader(Transport transport, Failover nodes, Writer writer, Session session, long timeoutNanos) {
        this.transport = transport;
        this.nodes = nodes;
        this.writer = writer;
        this.session = session;
        this.timeoutNanos = timeoutNanos;
    }

    Items get(Collection<byte[]> keys, Freshness freshness) {
        return get(keys, "", freshness);
    }

    /** {@code parameters} each end in an ampersand. */
    Items get(Collection<byte[]> keys, String parameters, Freshness freshness) {
        HttpRequest.BodyPublisher body = Protocol.keys(keys);
        Page<Item> page = read(
                freshness,
                (node, fresh) -> node.request("/v1/get?" + parameters + fresh).POST(body),
                Protocol::item);
        return Items.of(page.position(), page.items());
    }

    /** Every page, as one. */
    <T> Page<T> list(byte[] prefix, boolean values, Freshness freshness, Element<T> element) {
        String target = "/v1/list?values=" + values + "&" + Protocol.prefixParameter(Bytes.prefix(prefix)) + "&";
        return pages(target, Integer.MAX_VALUE, freshness, element);
    }

    /** The first {@code itemsMax} items of any route that has cursors. {@code target} ends where a parameter may follow. */
    <T> Page<T> pages(String target, int itemsMax, Freshness freshness, Element<T> element) {
        IntFunction<String> after = items -> target + "limit=" + Math.min(PAGE_ITEMS, itemsMax - items) + "&";
        for (int restarts = nodes.size() + LISTING_RESTARTS; ; restarts--) {
            Page<T> page = read(freshness, (node, fresh) -> node.request(after.apply(0) + fresh), element);
            List<T> all = new ArrayList<>(page.items());
            Endpoint node = page.node();
            try {
                for (String cursor = page.cursor(); cursor != null && all.size() < itemsMax; cursor = page.cursor()) {
                    var request = node.request(after.apply(all.size()) + "cursor=" + URLEncoder.encode(cursor, UTF_8));
                    page = nextPage(node, request, element);
                    all.addAll(page.items());
                }
                return new Page<>(node, page.position(), all, null);
            } catch (Failure failure) {
                if (failure.remedy == Failure.Remedy.NONE || restarts == 0) throw failure.toException();
                node.failed();
            }
        }
    }

    /** Only this node knows the cursor, and a page may be asked for twice. So a node that asks for time gets it. */
    private <T> Page<T> nextPage(Endpoint node, HttpRequest.Builder request, Element<T> element) throws Failure {
        Deadline deadline = Deadline.in(timeoutNanos);
        while (true) {
            try {
                return fetch(node, request, deadline, element);
            } catch (Failure failure) {
                boolean passing = failure.remedy == Failure.Remedy.RETRY && failure.retryAfterNanos > 0;
                if (!passing || failure.retryAfterNanos >= deadline.leftNanos()) throw failure;
                Failover.pause(failure.retryAfterNanos);
            }
        }
    }

    private <T> Page<T> read(Freshness freshness, Request request, Element<T> element) {
        Deadline deadline = Deadline.in(timeoutNanos);
        try {
            while (true) {
                Position demand = session.demand(freshness);
                String parameters =
                        (demand == null ? "" : "&min_index=" + demand.index() + "&database=" + demand.database())
                                + (freshness.isConsistent() ? "&consistent=true" : "");
                try {
                    Page<T> page = nodes.call(
                            deadline,
                            (node, attempt) -> fetch(
                                    node,
                                    request.to(node, Protocol.timeoutParameter(attempt) + parameters),
                                    attempt,
                                    element));
                    session.read(page.position());
                    return page;
                } catch (Failure failure) {
                    if (failure.code != Code.WRONG_DATABASE
                            || demand == null
                            || freshness.minimum().isPresent()) throw failure;
                    followRestore(demand, failure, deadline);
                }
            }
        } catch (Failure failure) {
            throw failure.toException();
        }
    }

    /** Either the session is behind a restore, and moves on; or the nodes are, and are given time. */
    private void followRestore(Position demand, Failure refusal, Deadline deadline) throws Failure {
        Position root = writer.askRoot(Deadline.in(Math.min(ROOT_PATIENCE_NANOS, deadline.leftNanos() / 2)));
        if (root == null) session.refused(demand, refusal.database);
        else session.heardFromRoot(new Position(root.database(), 0));
        if (!demand.equals(session.demand(Freshness.recent()))) return;
        if (deadline.leftNanos() < 2 * ADOPTION_POLL_NANOS) throw refusal;
        Failover.pause(ADOPTION_POLL_NANOS);
    }

    private <T> Page<T> fetch(Endpoint node, HttpRequest.Builder request, Deadline deadline, Element<T> element)
            throws Failure {
        return transport.exchange(node, request, deadline, (database, answer) -> {
            List<T> items = new ArrayList<>();
            for (Json item : answer.objects("items")) items.add(element.decode(item));
            String cursor = answer.has("cursor") ? answer.text("cursor") : null;
            return new Page<>(node, Protocol.position(database, answer), items, cursor);
        });
    }
}
