package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.Position;
import dev.cinnabar.core.Text;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A cache's prefix exactly as it was at one position. It never changes, costs nothing to take, and may be kept and
 * shared freely. Collections are unmodifiable views in the byte order of their keys.
 *
 * <p>Keys are given whole, with the cache's prefix. One outside it is an {@link IllegalArgumentException}, not a miss.
 *
 * @param <V> the decoded type
 */
public final class Snapshot<V> {
    final Scope scope;
    final Contents<V> contents;
    private final Set<Index<V, ?>> indexes;
    private final Position position;

    Snapshot(Scope scope, Set<Index<V, ?>> indexes, Contents<V> contents, Position position) {
        this.scope = scope;
        this.indexes = indexes;
        this.contents = contents;
        this.position = position;
    }

    Snapshot<V> after(List<Change<V>> changes, Position later) {
        return new Snapshot<>(scope, indexes, contents.apply(changes), later);
    }

    /** The state that this shows. */
    public Position position() {
        return position;
    }

    /** The number of keys. */
    public int size() {
        return contents.entries().size();
    }

    /**
     * The key's value, or nothing if the key is absent.
     *
     * @throws CinnabarClientException with {@code UNDECODABLE} if the key exists but its value could not be decoded
     */
    public Optional<V> get(String key) {
        return entry(key).map(Entry::value);
    }

    /** The key's entry, or nothing if the key is absent. */
    public Optional<Entry<V>> entry(String key) {
        return entry(Text.utf8(key));
    }

    /** The key's entry, or nothing if the key is absent. */
    public Optional<Entry<V>> entry(byte[] key) {
        return Optional.ofNullable(contents.entries().get(scope.require(key)));
    }

    /** Every entry. */
    public Collection<Entry<V>> entries() {
        return contents.entries().values();
    }

    /** The entries whose keys start with this. */
    public Collection<Entry<V>> withPrefix(String prefix) {
        return withPrefix(Text.utf8(prefix));
    }

    /** The entries whose keys start with this. */
    public Collection<Entry<V>> withPrefix(byte[] prefix) {
        return new Scope(scope.require(prefix)).of(contents.entries()).values();
    }

    /** The cache's entries from one key up to, but without, another. The bounds may lie outside the prefix. */
    public Collection<Entry<V>> range(String from, String until) {
        return range(Text.utf8(from), Text.utf8(until));
    }

    /** The cache's entries from one key up to, but without, another. The bounds may lie outside the prefix. */
    public Collection<Entry<V>> range(byte[] from, byte[] until) {
        if (Arrays.compareUnsigned(from, until) > 0) {
            throw new IllegalArgumentException(Text.quote(from) + " comes after " + Text.quote(until) + "; swap them");
        }
        return contents.entries().subMap(from, true, until, false).values();
    }

    /** The entries filed under a term. Those that are {@link #undecodable} are in no index. */
    public <T> Collection<Entry<V>> find(Index<V, T> index, T term) {
        if (!indexes.contains(index)) {
            throw new IllegalArgumentException("the cache has no such index; give the same object to its builder");
        }
        return contents.byTerm()
                .getOrDefault(new Entry.Term(index, requireNonNull(term)), Contents.none())
                .values();
    }

    /** The entries whose values could not be decoded. They are among the {@link #entries} too. */
    public Collection<Entry<V>> undecodable() {
        return contents.undecodable().values();
    }

    @Override
    public String toString() {
        return size() + " keys under " + Text.quote(scope.prefix()) + " at index " + position.index();
    }
}
