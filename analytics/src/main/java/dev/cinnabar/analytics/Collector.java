package dev.cinnabar.analytics;

import dev.cinnabar.analytics.report.Catalog;
import dev.cinnabar.analytics.report.Reporter;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Mark;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.counts.CountBatch;
import dev.cinnabar.core.report.Question;
import dev.cinnabar.core.report.Reports;
import dev.cinnabar.core.report.Ticket;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves batches from every member of the root to the store, and answers questions. It holds nothing of its own: a batch
 * is acknowledged only once it is stored, so while the store is away, counts wait on the root's disks.
 */
public final class Collector implements Reports, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Collector.class);
    private static final Duration IDLE_PAUSE = Duration.ofMillis(500);
    private static final Duration MARK_PAUSE = Duration.ofSeconds(1);
    private static final Duration RETRY_MAX = Duration.ofSeconds(2);
    private static final Duration TIDY_PAUSE = Duration.ofMinutes(30);
    private static final int REPORTS_RUNNING_MAX = 2;
    private static final int REPORTS_WAITING_MAX = 16;

    private final List<Member> members;
    private final CountStore store;
    private final InstantSource clock;
    private final Reporter reporter;
    private final Chores chores = new Chores();
    private final Counter stored;
    private final Counter repeated;
    private final ExecutorService reports = new ThreadPoolExecutor(
            REPORTS_RUNNING_MAX,
            REPORTS_RUNNING_MAX,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(REPORTS_WAITING_MAX),
            task -> {
                var thread = new Thread(task, "report");
                thread.setDaemon(true);
                return thread;
            });

    /** Confined to the chore that makes marks. */
    private @Nullable Mark lastMark;

    /** It closes the store when it is closed. */
    public Collector(List<? extends Member> members, CountStore store, InstantSource clock, MeterRegistry meters) {
        this.members = List.copyOf(members);
        this.store = store;
        this.clock = clock;
        reporter = new Reporter(store, clock);
        stored = batches(meters, "stored");
        repeated = batches(meters, "repeated");
        Gauge.builder("cinnabar.analytics.failing", chores::failing)
                .description("The collector's tasks whose last attempt failed")
                .register(meters);
    }

    public void start() {
        for (Member member : members) {
            chores.repeat("collect from " + member.address(), RETRY_MAX, () -> collect(member));
            var after = new AtomicLong();
            chores.repeat("take questions from " + member.address(), RETRY_MAX, () -> takeQuestion(member, after));
        }
        chores.repeat("note the root's index", RETRY_MAX, this::mark);
        chores.repeat("tidy the store", TIDY_PAUSE, () -> {
            store.tidy();
            return TIDY_PAUSE;
        });
    }

    /** What keeps it from part of its work, if anything. */
    public Optional<String> problem() {
        return chores.problem();
    }

    @Override
    public CompletableFuture<byte[]> answer(Question question) {
        return submit(() -> reporter.answer(question, reachable()));
    }

    @Override
    public void close() {
        chores.close();
        reports.shutdownNow();
        store.close();
    }

    private Duration collect(Member member) {
        Optional<CountBatch> batch = member.nextBatch();
        if (batch.isEmpty()) return IDLE_PAUSE;
        (store.add(batch.get()) ? stored : repeated).increment();
        member.acknowledge(batch.get());
        return Duration.ZERO;
    }

    /** After any failure it asks for all open questions again, since the member may have restarted or missed an answer. */
    private Duration takeQuestion(Member member, AtomicLong after) {
        long from = after.get();
        Optional<Ticket> next;
        try {
            next = member.nextQuestion(from);
        } catch (RuntimeException e) {
            after.set(0);
            throw e;
        }
        next.ifPresent(ticket -> {
            after.compareAndSet(from, ticket.number());
            submit(() -> reporter.answer(ticket.question(), member))
                    .handle((report, failure) -> {
                        if (failure == null) member.answer(ticket, report);
                        else member.refuse(ticket, explained(failure));
                        return true;
                    })
                    .exceptionally(failure -> {
                        LOG.warn(
                                "cannot hand a report to {}: {}",
                                member.address(),
                                CinnabarException.describe(failure));
                        after.set(0);
                        return false;
                    });
        });
        return Duration.ZERO;
    }

    private Duration mark() {
        Catalog.Position position = fromAny(Member::position);
        // The time is taken after the index, so that no key seems older than it is.
        var mark = new Mark(position.database(), clock.millis(), position.index());
        if (lastMark == null
                || !lastMark.database().equals(mark.database())
                || lastMark.index() < mark.index()
                || mark.seenMillis() - lastMark.seenMillis() >= Mark.PERIOD_MAX.toMillis() / 2) {
            store.add(mark);
            lastMark = mark;
        }
        return MARK_PAUSE;
    }

    /** If none is, any will do: it fails only a report that cannot do without. */
    private Member reachable() {
        try {
            return fromAny(member -> {
                member.position();
                return member;
            });
        } catch (CinnabarException e) {
            return members.get(0);
        }
    }

    private <T> T fromAny(Function<Member, T> ask) {
        for (Member member : members.subList(0, members.size() - 1)) {
            try {
                return ask.apply(member);
            } catch (CinnabarException e) {
                LOG.debug("passing over {}: {}", member.address(), CinnabarException.describe(e));
            }
        }
        return ask.apply(members.get(members.size() - 1));
    }

    private CompletableFuture<byte[]> submit(Supplier<byte[]> report) {
        try {
            return CompletableFuture.supplyAsync(report, reports);
        } catch (RejectedExecutionException e) {
            return CompletableFuture.failedFuture(new CinnabarException(
                    ErrorCode.OVERLOADED, "the collector has too many reports to make, or is stopping; retry shortly"));
        }
    }

    private static CinnabarException explained(Throwable failure) {
        if (CinnabarException.unwrap(failure) instanceof CinnabarException known) return known;
        LOG.error("a report failed unexpectedly", failure);
        return new CinnabarException(ErrorCode.UNAVAILABLE, "the collector met a fault of its own; see its log");
    }

    private static Counter batches(MeterRegistry meters, String outcome) {
        return Counter.builder("cinnabar.analytics.batches")
                .description("Batches of counts taken from the root")
                .tag("outcome", outcome)
                .register(meters);
    }
}
