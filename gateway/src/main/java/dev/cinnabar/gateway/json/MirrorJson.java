package dev.cinnabar.gateway.json;

import dev.cinnabar.core.admin.Mirroring;

/** Mirroring, in answers. */
public final class MirrorJson {
    private MirrorJson() {}

    /** Its bytes are for a bridge alone. */
    public static byte[] standing(byte[] standing) {
        return Answers.bytes(json -> json.writeBinaryField("standing_base64", standing));
    }

    public static byte[] promotion(Mirroring.Promotion promotion) {
        return Answers.bytes(json -> {
            json.writeStringField("database", promotion.database().toString());
            json.writeNumberField("index", promotion.index());
            json.writeBooleanField("changed", promotion.changed());
            json.writeBooleanField("confirmed", promotion.confirmed());
            if (promotion.asOfMillis() != 0) Answers.timeField(json, "as_of", promotion.asOfMillis());
        });
    }
}
