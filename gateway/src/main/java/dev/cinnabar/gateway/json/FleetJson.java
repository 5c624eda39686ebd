package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.core.read.ReadCounts;
import java.io.IOException;
import java.util.HexFormat;
import java.util.stream.Stream;

/** The findings of a survey, in answers. */
public final class FleetJson {
    private FleetJson() {}

    /** {@code deepRun} is told, so that the client can ask about it again. */
    public static byte[] findings(Findings found, long deepRun) {
        return Answers.bytes(json -> {
            json.writeBooleanField("ok", found.allWell());
            if (found.index() > 0) json.writeNumberField("index", found.index());
            if (deepRun != Verification.SHALLOW) json.writeNumberField("run", deepRun);
            json.writeNumberField("count", found.total());
            json.writeObjectFieldStart("verdicts");
            for (var count : found.counts().entrySet())
                json.writeNumberField(count.getKey().label(), count.getValue());
            json.writeEndObject();
            write("nodes", found.named().stream().filter(node -> node.verdict() != Verdict.DELAYED), json);
            if (found.count(Verdict.DELAYED) > 0)
                write("delayed", found.named().stream().filter(node -> node.verdict() == Verdict.DELAYED), json);
        });
    }

    private static void write(String field, Stream<Sighting> nodes, JsonGenerator json) throws IOException {
        json.writeArrayFieldStart(field);
        for (Sighting node : nodes.toList()) write(node, json);
        json.writeEndArray();
    }

    private static void write(Sighting node, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("id", HexFormat.of().toHexDigits(node.id()));
        json.writeStringField("role", node.role().label());
        json.writeStringField("name", node.name());
        if (!node.peer().isEmpty()) json.writeStringField("peer", node.peer());
        json.writeStringField("verdict", node.verdict().label());
        if (!node.remark().isEmpty()) json.writeStringField("remark", node.remark());
        Sighting.Vitals vitals = node.vitals();
        if (vitals != null) fields(vitals, json);
        json.writeEndObject();
    }

    private static void fields(Sighting.Vitals vitals, JsonGenerator json) throws IOException {
        json.writeStringField(
                "upstream_id", vitals.upstreamId() == 0 ? null : HexFormat.of().toHexDigits(vitals.upstreamId()));
        json.writeNumberField("index", vitals.index());
        json.writeObjectField("lag_ms", vitals.lagMillis());
        json.writeNumberField("delay_ms", vitals.ring().delayMillis());
        json.writeBooleanField("ready", vitals.ready());
        json.writeNumberField("protocol", vitals.protocol());
        ReadCounts reads = vitals.reads();
        json.writeFieldName("reads");
        Answers.write(reads, json);
        double present = (double) reads.l1() + reads.l2() + reads.l3();
        if (present == 0) return;
        json.writeObjectFieldStart("hit_rates");
        json.writeNumberField("l1", reads.l1() / present);
        json.writeNumberField("l2", reads.l2() / present);
        json.writeNumberField("l3", reads.l3() / present);
        json.writeEndObject();
    }
}
