package dev.cinnabar.gateway.api;

import dev.cinnabar.core.report.Question;
import dev.cinnabar.core.report.Reports;
import dev.cinnabar.gateway.http.Query;
import dev.cinnabar.gateway.http.Route;
import io.netty.handler.codec.http.HttpMethod;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Reports on reads, which a collector and the root serve alike. */
record ReportEndpoints(Reports reports) {
    List<Route> routes() {
        return List.of(
                route(Question.Kind.UNUSED, "window", 30, 100, "producer", "after", "after_base64", "limit"),
                route(Question.Kind.HOT, "window", 1, 20, "site", "limit"),
                route(Question.Kind.WORKING_SET, "retention", 3, 0, "site"));
    }

    /** {@code span} names the parameter that says more finely than {@code days} how far to look back. */
    private Route route(Question.Kind kind, String span, int daysDefault, int limitDefault, String... others) {
        List<String> parameters = Stream.concat(Stream.of("days", span, "prefix", "prefix_base64"), Stream.of(others))
                .toList();
        return new Route(HttpMethod.GET, "/v1/reports/" + kind.label(), Route.Access.READ, parameters, 0, request -> {
            Query query = request.query();
            var question = new Question(
                    kind,
                    window(query, span, daysDefault),
                    query.prefix(),
                    Objects.requireNonNullElse(query.text("site"), ""),
                    Objects.requireNonNullElse(query.text("producer"), ""),
                    query.bytes("after"),
                    (int) query.number("limit", 0, Question.LIMIT_MAX, limitDefault));
            return reports.answer(question)
                    .thenApply(json -> JsonResponse.of(json).header("Cache-Control", "no-store"));
        });
    }

    private static Duration window(Query query, String span, int daysDefault) {
        if (query.text(span) != null && query.text("days") != null)
            throw query.invalid(span, "is given beside days; give only one");
        Duration days = Duration.ofDays(query.number("days", 1, Question.WINDOW_MAX.toDays(), daysDefault));
        return query.duration(span, Question.WINDOW_MAX, days);
    }
}
