package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.gateway.flow.Sequel;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.watch.Format;
import dev.cinnabar.gateway.watch.Pace;
import dev.cinnabar.gateway.watch.Prefix;
import dev.cinnabar.gateway.watch.Topic;
import dev.cinnabar.gateway.watch.Watches;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Opens watches. Whatever can be refused is refused before the first line. */
final class WatchEndpoint {
    private static final List<String> PARAMETERS =
            List.of("prefix", "prefix_base64", "after", "database", "consistent", "timeout", "progress");
    private static final Pattern CURSOR = Pattern.compile("(?:([0-9a-fA-F]{32}):)?([0-9]{1,18})");
    private static final String LAST_EVENT_ID = "Last-Event-ID";
    private static final Duration PROGRESS_DEFAULT = Duration.ofSeconds(1);

    private record Cursor(@Nullable String database, long index) {}

    private final Reads reads;
    private final Watches watches;

    WatchEndpoint(Reads reads, MeterRegistry meters) {
        this.reads = reads;
        watches = new Watches(reads, meters);
    }

    Route route() {
        return new Route(HttpMethod.GET, "/v1/watch", Route.Access.READ, PARAMETERS, 0, this::watch);
    }

    private CompletableFuture<Response> watch(Request request) {
        var prefix = new Prefix(request.query().prefix());
        Format format = format(request);
        Pace pace = pace(request.query());
        Cursor cursor = cursor(request);
        Freshness freshness = freshness(request.query(), cursor);
        return freshness.await(reads).thenApply(fresh -> {
            Head head = reads.head();
            if (head == null) {
                throw new CinnabarException(
                        ErrorCode.UNAVAILABLE, "this node has no full copy of the database yet; wait for /readyz");
            }
            freshness.requireDatabase(head.database());
            freshness.requireIndex(head.index());
            long after = cursor == null ? head.index() : cursor.index();
            Sequel watch = watches.open(new Topic(head.database(), prefix, format), after, pace);
            return Response.endless(format.contentType(), watch).at(head.database(), after);
        });
    }

    private static Format format(Request request) {
        String accept = request.header(HttpHeaderNames.ACCEPT);
        boolean events =
                accept != null && accept.toLowerCase(Locale.ROOT).contains(Format.SERVER_SENT_EVENTS.contentType());
        return events ? Format.SERVER_SENT_EVENTS : Format.JSON_LINES;
    }

    private static Pace pace(Query query) {
        Duration wanted = query.duration("progress", Duration.ofMinutes(5), PROGRESS_DEFAULT);
        if (wanted.compareTo(Pace.MIN) >= 0 && wanted.compareTo(Pace.MAX) <= 0) return Pace.within(wanted);
        throw query.invalid("progress", "must be from 10ms to 5s");
    }

    /** A browser that reconnects repeats its first URL, so the header wins. */
    private static @Nullable Cursor cursor(Request request) {
        String resumed = request.header(LAST_EVENT_ID);
        String text = resumed == null ? request.query().text("after") : resumed;
        if (text == null) return null;
        Matcher cursor = CURSOR.matcher(text);
        if (cursor.matches()) return new Cursor(cursor.group(1), Long.parseLong(cursor.group(2)));
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                (resumed == null ? "after=" : LAST_EVENT_ID + " ") + Text.quote(text)
                        + " is not a cursor; give an index, or DATABASE:INDEX");
    }

    private static Freshness freshness(Query query, @Nullable Cursor cursor) {
        var asked = Freshness.of(query);
        if (cursor == null) return asked;
        String database = cursor.database() == null ? asked.database() : cursor.database();
        if (asked.database() != null && !asked.database().equalsIgnoreCase(database)) {
            throw new CinnabarException(
                    ErrorCode.WRONG_DATABASE, "the cursor is from another database than the one named; list again");
        }
        return new Freshness(cursor.index(), asked.consistent(), asked.timeout(), database);
    }
}
