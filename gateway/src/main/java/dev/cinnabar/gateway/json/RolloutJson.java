package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.core.admin.Rollout;
import dev.cinnabar.core.fleet.RingSummary;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.rollout.RolloutState;
import java.io.IOException;
import java.util.List;

/** The rollout, in answers. */
public final class RolloutJson {
    /** A ring that is cut off has the same remark on every node, and {@code /v1/fleet} has them all. */
    private static final int REMARKS_MAX = 10;

    private RolloutJson() {}

    public static byte[] result(Rollout.Result result) {
        return Answers.bytes(json -> {
            json.writeNumberField("index", result.index());
            json.writeBooleanField("changed", result.changed());
            fields(result.state(), json);
        });
    }

    public static byte[] status(long index, RolloutState state, List<RingSummary> rings) {
        return Answers.bytes(json -> {
            json.writeNumberField("index", index);
            fields(state, json);
            json.writeArrayFieldStart("rings");
            for (RingSummary ring : rings) write(ring, json);
            json.writeEndArray();
        });
    }

    private static void fields(RolloutState state, JsonGenerator json) throws IOException {
        RolloutState.Hold hold = state.hold();
        json.writeBooleanField("held", hold != null);
        if (hold != null) {
            Answers.timeField(json, "held_since", hold.sinceMillis());
            json.writeNumberField("held_at_index", hold.index());
            if (!hold.reason().isEmpty()) json.writeStringField("reason", hold.reason());
        }
        json.writeNumberField("released_through", state.releasedThrough());
    }

    private static void write(RingSummary ring, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeNumberField("delay_ms", ring.delayMillis());
        json.writeNumberField("nodes", ring.nodes());
        json.writeNumberField("index_min", ring.indexMin());
        json.writeNumberField("index_max", ring.indexMax());
        json.writeArrayFieldStart("remarks");
        for (Sighting node : ring.remarked().stream().limit(REMARKS_MAX).toList()) {
            json.writeStartObject();
            json.writeStringField("name", node.name());
            json.writeStringField("remark", node.remark());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }
}
