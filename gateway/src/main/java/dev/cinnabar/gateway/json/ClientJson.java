package dev.cinnabar.gateway.json;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.cinnabar.gateway.clients.Activity;
import dev.cinnabar.gateway.clients.Client;
import dev.cinnabar.gateway.clients.Clients;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** Who uses a node, in answers. */
public final class ClientJson {
    private static final int ROW_BYTES = 256;

    private ClientJson() {}

    public static long expectedBytes(Clients.Report report) {
        return (report.rows().size() + 1L) * ROW_BYTES;
    }

    public static void write(Clients.Report report, OutputStream out) throws IOException {
        Answers.object(out, json -> {
            json.writeArrayFieldStart("clients");
            for (Clients.Row row : report.rows()) {
                json.writeStartObject();
                fields(row.client(), json);
                fields(row.activity(), json);
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeNumberField("unlisted_connections", report.unlistedConnections());
        });
    }

    private static void fields(Client client, JsonGenerator json) throws IOException {
        json.writeStringField("protocol", client.protocol());
        json.writeStringField("scope", client.scope().label());
        if (client.address() != null) json.writeStringField("address", client.address());
        if (client.uid() != null) json.writeNumberField("uid", client.uid());
        if (client.user() != null) json.writeStringField("user", client.user());
        if (client.command() != null) json.writeStringField("command", client.command());
        if (client.pid() != null) json.writeNumberField("pid", client.pid());
    }

    private static void fields(Activity activity, JsonGenerator json) throws IOException {
        json.writeNumberField("open", activity.open());
        json.writeNumberField("connections", activity.connections());
        json.writeNumberField("requests", activity.requests());
        json.writeNumberField("keys", activity.keys());
        json.writeNumberField("malformed", activity.malformed());
        Instant lastSeen = Instant.ofEpochMilli(activity.lastSeenMillis()).truncatedTo(ChronoUnit.SECONDS);
        json.writeStringField("last_seen", lastSeen.toString());
    }
}
