package dev.cinnabar.client.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.client.CinnabarClientException;
import dev.cinnabar.client.CinnabarClientException.Code;
import dev.cinnabar.client.Item;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Text;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A key in a {@link Snapshot}, with its decoded value. Immutable.
 *
 * @param <V> the decoded type
 */
public final class Entry<V> {
    /** Where an entry is filed in a secondary index. */
    record Term(Index<?, ?> index, Object term) {}

    final byte[] key;
    final List<Term> terms;
    private final long version;
    private final long flags;
    /** Stands for the stored bytes, which are not kept. After a restore a version can name another value. */
    private final Digest digest;

    private final @Nullable V value;
    private final @Nullable Throwable failure;

    Entry(Item item, @Nullable V value, List<Term> terms, @Nullable Throwable failure) {
        this.key = item.keyBytes();
        this.version = item.version();
        this.flags = item.flags();
        this.digest = Digest.of(item.value());
        this.value = value;
        this.terms = List.copyOf(terms);
        this.failure = failure;
    }

    /** The whole key as UTF-8, with U+FFFD in place of bytes that are not. */
    public String key() {
        return new String(key, UTF_8);
    }

    /** A copy of the whole key. */
    public byte[] keyBytes() {
        return key.clone();
    }

    /** The index of the transaction that last wrote the key. */
    public long version() {
        return version;
    }

    /**
     * The decoded value.
     *
     * @throws CinnabarClientException with {@code UNDECODABLE} if there is a {@link #failure}
     */
    public V value() {
        if (value != null) return value;
        throw new CinnabarClientException(
                Code.UNDECODABLE, this + " cannot be decoded; write a value that the codec accepts", failure);
    }

    /** What the codec, or an index's function, threw at this value. */
    public Optional<Throwable> failure() {
        return Optional.ofNullable(failure);
    }

    boolean holds(Item item) {
        return version == item.version() && flags == item.flags() && digest.equals(Digest.of(item.value()));
    }

    boolean holdsSameAs(Entry<V> other) {
        return version == other.version && flags == other.flags && digest.equals(other.digest);
    }

    @Override
    public String toString() {
        return Text.quote(key) + " at version " + version;
    }
}
