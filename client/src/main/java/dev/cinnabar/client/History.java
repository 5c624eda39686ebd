package dev.cinnabar.client;

import dev.cinnabar.core.Text;
import java.net.http.HttpRequest;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * The database as it was, and the way back there. Get it from {@link CinnabarClient#history}.
 *
 * <p>Proxies keep no history, so it asks the root's members, or the read addresses of a client that has none. An answer
 * is exact, or the call fails: with {@code GONE} for a position that is no longer kept, and with {@code WRONG_DATABASE}
 * for one from before a restore.
 */
public final class History {
    private final Reader reader;
    private final Writer writer;

    History(Reader reader, Writer writer) {
        this.reader = reader;
        this.writer = writer;
    }

    /** The key's item at a position, or nothing if it was absent. */
    public Optional<Item> get(String key, Position at) {
        return get(Text.utf8(key), at);
    }

    /** The key's item at a position, or nothing if it was absent. */
    public Optional<Item> get(byte[] key, Position at) {
        return getAllBytes(List.of(key), at).asList().stream().findFirst();
    }

    /** Up to 10,000 keys at a position. */
    public Items getAll(Collection<String> keys, Position at) {
        return getAllBytes(keys.stream().map(Text::utf8).toList(), at);
    }

    /** Up to 10,000 keys at a position. */
    public Items getAllBytes(Collection<byte[]> keys, Position at) {
        return reader.get(keys, "at=" + at.index() + "&", Freshness.atLeast(at));
    }

    /** Every item that was under the prefix at a position. */
    public Items list(String prefix, Position at) {
        return list(Text.utf8(prefix), at);
    }

    /** Every item that was under the prefix at a position. */
    public Items list(byte[] prefix, Position at) {
        String target = "/v1/list?values=true&at=" + at.index() + "&" + parameter(prefix) + "&";
        return Items.of(
                at,
                reader.pages(target, Integer.MAX_VALUE, Freshness.atLeast(at), Protocol::item)
                        .items());
    }

    /** The key's latest puts and deletes, newest first: up to {@code limit}, and as far back as the node has them. */
    public List<Revision> revisions(String key, int limit) {
        return revisions(Text.utf8(key), limit);
    }

    /** The key's latest puts and deletes, newest first: up to {@code limit}, and as far back as the node has them. */
    public List<Revision> revisions(byte[] key, int limit) {
        if (limit < 1) throw new IllegalArgumentException("a limit cannot be " + limit + "; use 1 or more");
        byte[] own = Bytes.key(key);
        String target = "/v1/history/" + Protocol.inPath(own) + "?";
        return List.copyOf(reader.pages(target, limit, Freshness.recent(), item -> Revision.decode(own, item))
                .items());
    }

    /** The keys under the prefix that differ between two positions, in byte order. Either may be the earlier. */
    public List<Difference> diff(String prefix, Position from, Position to) {
        return diff(Text.utf8(prefix), from, to);
    }

    /** The keys under the prefix that differ between two positions, in byte order. Either may be the earlier. */
    public List<Difference> diff(byte[] prefix, Position from, Position to) {
        String target = "/v1/diff?" + span(prefix, from, to);
        return List.copyOf(reader.pages(target, Integer.MAX_VALUE, Freshness.atLeast(to), Difference::decode)
                .items());
    }

    /** As {@link #revert(byte[], Position, Position)}. */
    public Commit revert(String prefix, Position from, Position to) {
        return revert(Text.utf8(prefix), from, to);
    }

    /**
     * Takes the prefix back from one position to an earlier one, in one transaction. A value whose deadline has passed is
     * not brought back.
     *
     * @throws CinnabarClientException as {@link CinnabarClient#commit} does: with {@code CONDITION_FAILED} if a key that
     *     it would write has changed since {@code from}, and with {@code TOO_LARGE} if one transaction cannot hold it
     */
    public Commit revert(byte[] prefix, Position from, Position to) {
        String target = "/v1/revert?" + span(prefix, from, to) + "database=" + to.database();
        return writer.commit(0, member -> member.request(target).POST(HttpRequest.BodyPublishers.noBody()));
    }

    private static String span(byte[] prefix, Position from, Position to) {
        if (!from.database().equals(to.database()))
            throw new IllegalArgumentException(
                    "the two positions are of different databases; use two from since the last restore");
        return "from=" + from.index() + "&to=" + to.index() + "&" + parameter(prefix) + "&";
    }

    private static String parameter(byte[] prefix) {
        return Protocol.prefixParameter(Bytes.prefix(prefix));
    }
}
