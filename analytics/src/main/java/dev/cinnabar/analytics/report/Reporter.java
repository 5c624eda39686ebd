package dev.cinnabar.analytics.report;

import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Counts;
import dev.cinnabar.analytics.store.Mark;
import dev.cinnabar.analytics.store.Scope;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.report.Question;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;

/** Makes reports from the store, and from what the root holds now. */
public record Reporter(CountStore store, InstantSource clock) {
    /** Blocks for as long as the report takes. */
    public byte[] answer(Question question, Catalog root) {
        return store.read(counts -> {
            var warnings = new ArrayList<String>();
            Catalog.Roster roster = roster(root, warnings);
            List<Span> spans = counts.spans();
            requireKnown(question.site(), spans);
            Evidence evidence = Evidence.weigh(spans, roster, question.window(), clock.millis());
            warnings.addAll(Warnings.about(evidence));
            long keptFrom = evidence.toMillis() - Question.KEPT.toMillis();
            var scope = new Scope(Math.max(evidence.askedFromMillis(), keptFrom), question.prefix(), question.site());
            ReportJson.Findings findings = switch (question.kind()) {
                case UNUSED -> unused(question, root, counts, scope, evidence, warnings);
                case HOT -> hot(counts, scope, question.limit());
                case WORKING_SET -> workingSets(counts, scope);
            };
            return ReportJson.of(question, evidence, warnings, findings);
        });
    }

    private static ReportJson.Findings unused(
            Question question, Catalog root, Counts counts, Scope scope, Evidence evidence, List<String> warnings) {
        DatabaseId database = root.position().database();
        // Against the window that was asked for: a shorter one must not let younger keys in.
        long from = evidence.askedFromMillis();
        Optional<Mark> after = counts.firstMarkAfter(database, from);
        var ages = UnusedKeys.Ages.around(from, counts.lastMarkUntil(database, from), after);
        if (!evidence.counted()) ages = new UnusedKeys.Ages(0, ages.youngAfter());
        // A watch that is open now may last have been told of a little before a short window.
        long watchedFrom = Math.min(scope.fromMillis(), evidence.toMillis() - Evidence.TRANSIT_MAX.toMillis());
        var keys = new UnusedKeys(question, ages, counts.watched(watchedFrom), root.producers());
        var index = new AtomicLong();
        counts.withKeysRead(
                scope,
                wasRead -> index.set(root.list(
                        database, question.prefix(), listed -> keys.judge(listed, wasRead.test(listed.key())))));
        if (keys.unjudged() > 0 && evidence.counted()) {
            String advice = after.map(first -> " It can judge a window of "
                            + Warnings.length(evidence.toMillis() - first.seenMillis()) + ".")
                    .orElse("");
            warnings.add("The collector was not running when the window began, so some unread keys are of unknown age,"
                    + " and are not called unused." + advice);
        }
        return json -> {
            json.writeStringField("database", database.toString());
            json.writeNumberField("index", index.get());
            keys.write(json);
        };
    }

    private static ReportJson.Findings hot(Counts counts, Scope scope, int limit) {
        List<Counts.HotKey> hottest =
                counts.hottest(scope, Math.min(limit, ReportJson.KEY_BYTES_NAMED_MAX / Limits.KEY_BYTES_MAX));
        long reads = counts.reads(scope);
        long absent = counts.absentReads(scope);
        return json -> {
            json.writeNumberField("reads", reads);
            json.writeNumberField("absent_reads", absent);
            json.writeArrayFieldStart("items");
            for (Counts.HotKey hot : hottest) {
                json.writeStartObject();
                ReportJson.key(json, hot.key());
                json.writeNumberField("reads", hot.reads());
                json.writeNumberField("bytes", hot.key().length() + hot.size());
                json.writeEndObject();
            }
            json.writeEndArray();
        };
    }

    private static ReportJson.Findings workingSets(Counts counts, Scope scope) {
        List<Counts.WorkingSet> sets = counts.workingSets(scope);
        return json -> {
            json.writeArrayFieldStart("sites");
            for (Counts.WorkingSet set : sets) {
                json.writeStartObject();
                json.writeStringField("site", set.site());
                json.writeNumberField("keys", set.keys());
                json.writeNumberField("bytes", set.bytes());
                json.writeNumberField("reads", set.reads());
                json.writeEndObject();
            }
            json.writeEndArray();
        };
    }

    private static Catalog.Roster roster(Catalog root, List<String> warnings) {
        try {
            return root.roster();
        } catch (CinnabarException e) {
            warnings.add("The root did not list the fleet, so a node that has never sent counts would go unnoticed: "
                    + CinnabarException.describe(e) + ".");
            return Catalog.Roster.UNKNOWN;
        }
    }

    /** A misspelt site would otherwise look like one that reads nothing. */
    private static void requireKnown(String site, List<Span> spans) {
        if (site.isEmpty() || spans.stream().anyMatch(span -> span.site().equals(site))) return;
        throw new CinnabarException(
                ErrorCode.NOT_FOUND,
                "no counts have come from a site " + Text.quote(site) + "; `cinnabar working-set` lists the sites");
    }
}
