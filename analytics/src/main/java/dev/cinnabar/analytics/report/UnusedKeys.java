package dev.cinnabar.analytics.report;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.analytics.store.Mark;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.report.Question;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Judges keys one by one, and keeps totals and the first few that are unused. It does no I/O. */
final class UnusedKeys {
    /** Why a key is not called unused; or that it is. The first that applies. */
    private enum Verdict {
        READ,
        WATCHED,
        YOUNG,
        /** Its age is not known, or nothing was counted. */
        UNJUDGED,
        UNUSED
    }

    /**
     * Versions up to {@code oldUpTo} were written before the window, and those past {@code youngAfter} within it.
     * Nothing is known of any between.
     */
    record Ages(long oldUpTo, long youngAfter) {
        /** From the marks on either side of the window's beginning. */
        static Ages around(long fromMillis, Optional<Mark> before, Optional<Mark> after) {
            long next = after.map(Mark::index).orElse(Long.MAX_VALUE);
            if (before.isEmpty()) return new Ages(0, next);
            long old = before.get().index();
            boolean wasAway = fromMillis - before.get().seenMillis() > Mark.PERIOD_MAX.toMillis();
            return new Ages(old, wasAway ? Math.max(old, next) : old);
        }
    }

    private static final class Tally {
        long keys;
        long bytes;

        void add(Catalog.Listed listed) {
            keys++;
            bytes += bytes(listed);
        }

        void write(JsonGenerator json) throws IOException {
            json.writeNumberField("keys", keys);
            json.writeNumberField("bytes", bytes);
        }
    }

    /** What a named key costs in the answer besides its own bytes, to the scale of {@code KEY_BYTES_NAMED_MAX}. */
    private static final int FRAMING_BYTES = 16;

    private final Question question;
    private final Ages ages;
    private final Prefixes watched;
    private final Map<ByteBuffer, List<String>> producersByPrefix = new HashMap<>();
    private final Prefixes owned;

    private final Map<Verdict, Tally> byVerdict = new TreeMap<>();
    private final Map<String, Tally> byProducer = new TreeMap<>();
    private final Tally unowned = new Tally();
    private final List<Catalog.Listed> named = new ArrayList<>();
    private long namedBytes;
    private boolean more;

    UnusedKeys(Question question, Ages ages, Prefixes watched, List<Producer> producers) {
        String only = question.producer();
        if (!only.isEmpty()
                && producers.stream().noneMatch(producer -> producer.name().equals(only))) throw Producer.unknown(only);
        this.question = question;
        this.ages = ages;
        this.watched = watched;
        for (Producer producer : producers) {
            for (byte[] prefix : producer.prefixes().outermost()) {
                producersByPrefix
                        .computeIfAbsent(ByteBuffer.wrap(prefix), none -> new ArrayList<>())
                        .add(producer.name());
            }
        }
        owned = new Prefixes(producers.stream()
                .flatMap(producer -> producer.prefixes().outermost().stream())
                .toList());
        for (Verdict verdict : Verdict.values()) byVerdict.put(verdict, new Tally());
    }

    void judge(Catalog.Listed listed, boolean read) {
        List<String> owners = owners(listed.key());
        if (!question.producer().isEmpty() && !owners.contains(question.producer())) return;
        Verdict verdict = verdict(listed, read);
        requireNonNull(byVerdict.get(verdict)).add(listed);
        if (verdict != Verdict.UNUSED) return;
        if (owners.isEmpty()) unowned.add(listed);
        for (String owner : owners)
            byProducer.computeIfAbsent(owner, none -> new Tally()).add(listed);
        if (Arrays.compareUnsigned(listed.key().bytes(), question.after()) <= 0) return;
        more = named.size() >= question.limit() || namedBytes >= ReportJson.KEY_BYTES_NAMED_MAX;
        if (more) return;
        named.add(listed);
        namedBytes += FRAMING_BYTES
                + listed.key().length()
                + owners.stream().mapToInt(String::length).sum();
    }

    long unjudged() {
        return requireNonNull(byVerdict.get(Verdict.UNJUDGED)).keys;
    }

    void write(JsonGenerator json) throws IOException {
        for (var verdict : byVerdict.entrySet()) {
            json.writeObjectFieldStart(verdict.getKey().name().toLowerCase(Locale.ROOT));
            verdict.getValue().write(json);
            json.writeEndObject();
        }
        json.writeArrayFieldStart("producers");
        for (var producer : byProducer.entrySet()) {
            json.writeStartObject();
            json.writeStringField("name", producer.getKey());
            producer.getValue().write(json);
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeObjectFieldStart("unowned");
        unowned.write(json);
        json.writeEndObject();
        json.writeArrayFieldStart("items");
        for (Catalog.Listed listed : named) {
            json.writeStartObject();
            ReportJson.key(json, listed.key());
            json.writeNumberField("version", listed.version());
            json.writeNumberField("bytes", bytes(listed));
            json.writeArrayFieldStart("producers");
            for (String owner : owners(listed.key())) json.writeString(owner);
            json.writeEndArray();
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeBooleanField("more", more);
    }

    private Verdict verdict(Catalog.Listed listed, boolean read) {
        if (read) return Verdict.READ;
        if (watched.holds(listed.key())) return Verdict.WATCHED;
        if (listed.version() > ages.youngAfter()) return Verdict.YOUNG;
        return listed.version() > ages.oldUpTo() ? Verdict.UNJUDGED : Verdict.UNUSED;
    }

    private List<String> owners(Key key) {
        var names = new ArrayList<String>();
        owned.forEachHolding(
                key, prefix -> names.addAll(requireNonNull(producersByPrefix.get(ByteBuffer.wrap(prefix)))));
        return names;
    }

    private static long bytes(Catalog.Listed listed) {
        return listed.key().length() + listed.size();
    }
}
