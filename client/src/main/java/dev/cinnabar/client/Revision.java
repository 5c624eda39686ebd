package dev.cinnabar.client;

import dev.cinnabar.core.Text;
import java.io.IOException;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What one transaction did to one key, with who wrote it and when. Immutable. */
public final class Revision {
    private final long version;
    private final Instant time;
    private final String producer;
    private final boolean delete;
    private final @Nullable Item item;

    private Revision(long version, Instant time, String producer, boolean delete, @Nullable Item item) {
        this.version = version;
        this.time = time;
        this.producer = producer;
        this.delete = delete;
        this.item = item;
    }

    static Revision decode(byte[] key, Json json) throws IOException {
        long version = json.number("version");
        Item item = json.hasBytes("value") ? Item.wrap(key, json.bytes("value"), version, json.number("flags")) : null;
        try {
            return new Revision(
                    version,
                    Instant.parse(json.text("time")),
                    json.text("producer"),
                    json.text("op").equals("delete"),
                    item);
        } catch (DateTimeException e) {
            throw new IOException("a revision's time is no time", e);
        }
    }

    /** The transaction's index. */
    public long version() {
        return version;
    }

    /** When it was committed, by the root's clock. */
    public Instant time() {
        return time;
    }

    /** Who wrote it: empty for a write without a token, and {@code (expiry)} for the delete of an expired key. */
    public String producer() {
        return producer;
    }

    /** Whether it removed the key. */
    public boolean isDelete() {
        return delete;
    }

    /** What it put. Nothing for a delete, or for a value of more than 1 MiB, which {@link History#get} reads. */
    public Optional<Item> item() {
        return Optional.ofNullable(item);
    }

    @Override
    public String toString() {
        return (delete ? "delete" : "put") + " at index " + version + " by " + Text.quote(producer);
    }
}
