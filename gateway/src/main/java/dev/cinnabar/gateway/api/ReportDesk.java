package dev.cinnabar.gateway.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.report.Question;
import dev.cinnabar.core.report.Reports;
import dev.cinnabar.core.report.Ticket;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import dev.cinnabar.gateway.json.Answers;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Where questions wait at a member of the root until the collector comes for them. It calls on every member anyway, so
 * the root needs neither its address nor a credential for it.
 *
 * <p>A question stays until it is answered, so one that was handed to a collector that then died goes to the next.
 */
final class ReportDesk implements Reports {
    private static final String PATH = "/v1/reports/questions";
    private static final int WAITING_MAX = 8;
    private static final int ANSWER_BYTES_MAX = 32 << 20;
    /** How long a collector's call is held when there is nothing to ask. */
    private static final Duration HOLD = Duration.ofSeconds(2);
    /** A collector that has not called for this long is gone. */
    private static final Duration SILENCE_MAX = Duration.ofSeconds(10);

    private static final Duration ANSWER_TIMEOUT = Duration.ofHours(1);

    private record Waiting(Ticket ticket, long sinceNanos, CompletableFuture<byte[]> answer) {}

    private final NavigableMap<Long, Waiting> waiting = new TreeMap<>();
    /** From the clock, so that numbers go on rising across a restart. */
    private long lastNumber = System.currentTimeMillis() * 1000;

    private long lastCallNanos = System.nanoTime() - SILENCE_MAX.toNanos();
    private CompletableFuture<Boolean> bell = new CompletableFuture<>();

    List<Route> routes() {
        var admin = Route.Access.ADMIN;
        return List.of(
                new Route(HttpMethod.GET, PATH, admin, List.of("after"), 0, this::next),
                new Route(HttpMethod.PUT, PATH, admin, List.of("number", "error"), ANSWER_BYTES_MAX, this::settle));
    }

    @Override
    public CompletableFuture<byte[]> answer(Question question) {
        Waiting one;
        CompletableFuture<Boolean> rung;
        synchronized (this) {
            if (isDeserted()) return failedFuture(noCollector());
            if (waiting.size() >= WAITING_MAX) {
                return failedFuture(new CinnabarException(
                        ErrorCode.OVERLOADED, WAITING_MAX + " reports are already being made; retry shortly"));
            }
            one = new Waiting(new Ticket(++lastNumber, question), System.nanoTime(), new CompletableFuture<>());
            waiting.put(lastNumber, one);
            rung = bell;
            bell = new CompletableFuture<>();
        }
        rung.complete(true);
        watch(one);
        return one.answer();
    }

    private void watch(Waiting one) {
        CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run).execute(() -> {
            if (one.answer().isDone()) return;
            boolean late = System.nanoTime() - one.sinceNanos() > ANSWER_TIMEOUT.toNanos();
            if (!late && !isDeserted()) {
                watch(one);
                return;
            }
            take(one.ticket().number());
            one.answer()
                    .completeExceptionally(
                            late
                                    ? new CinnabarException(
                                            ErrorCode.UNAVAILABLE, "the report took over an hour; give it a prefix")
                                    : noCollector());
        });
    }

    private synchronized CompletableFuture<Response> next(Request request) {
        long after = request.query().number("after", 0, Long.MAX_VALUE, 0);
        lastCallNanos = System.nanoTime();
        if (waiting.higherKey(after) != null) return completedFuture(first(after));
        if (bell.isDone()) bell = new CompletableFuture<>();
        // Calls that overlap share the first one's timeout, so none leaves anything behind.
        return bell.completeOnTimeout(false, HOLD.toMillis(), TimeUnit.MILLISECONDS)
                .thenApply(rung -> first(after));
    }

    /** An empty body if there is none. */
    private synchronized Response first(long after) {
        Map.Entry<Long, Waiting> next = waiting.higherEntry(after);
        byte[] body = next == null ? new byte[0] : next.getValue().ticket().encode();
        return Response.binary(body);
    }

    /** The body is the report; or with {@code error}, why there is none. */
    private CompletableFuture<Response> settle(Request request) {
        Query query = request.query();
        String error = query.text("error");
        ErrorCode code = Arrays.stream(ErrorCode.values())
                .filter(known -> known.name().equals(error))
                .findAny()
                .orElse(ErrorCode.UNAVAILABLE);
        Waiting one = take(query.requiredIndex("number", "the number of a question"));
        byte[] body = request.body().bytes();
        if (one != null && error == null) one.answer().complete(body);
        else if (one != null) one.answer().completeExceptionally(new CinnabarException(code, new String(body, UTF_8)));
        return completedFuture(JsonResponse.of(Answers.affirm("settled")));
    }

    private synchronized @Nullable Waiting take(long number) {
        return waiting.remove(number);
    }

    private synchronized boolean isDeserted() {
        return System.nanoTime() - lastCallNanos >= SILENCE_MAX.toNanos();
    }

    private static CinnabarException noCollector() {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "no collector is calling on this member of the root; run `cinnabar analytics` with it in --url");
    }
}
