package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.gateway.json.EventJson;

/** What is put around each JSON object of a watch. */
public enum Format {
    JSON_LINES("application/x-ndjson"),
    /** An event's id is the cursor that a browser sends back as {@code Last-Event-ID}. */
    SERVER_SENT_EVENTS("text/event-stream");

    private final String contentType;

    Format(String contentType) {
        this.contentType = contentType;
    }

    public String contentType() {
        return contentType;
    }

    /** All that comes before the first event of the transaction at {@code index}. */
    String open(DatabaseId database, long index) {
        String line = "{\"index\":" + index + ",\"events\":[";
        return this == JSON_LINES ? line : "id: " + database + ":" + index + "\ndata: " + line;
    }

    String close() {
        return this == JSON_LINES ? "]}\n" : "]}\n\n";
    }

    String progress(DatabaseId database, long index) {
        return open(database, index) + close();
    }

    byte[] error(CinnabarException why) {
        var text = new EventJson();
        return (this == JSON_LINES
                        ? text.error(why)
                        : text.ascii("data: ").error(why).ascii("\n"))
                .toBytes();
    }
}
