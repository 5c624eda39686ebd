package dev.cinnabar.client.cache;

import java.util.Arrays;
import java.util.List;
import org.pcollections.HashTreePMap;
import org.pcollections.PMap;
import org.pcollections.TreePMap;

/**
 * The entries of a snapshot and their secondary indexes. The maps are persistent: a change copies one path of each and
 * shares the rest, which makes a snapshot for every transaction affordable.
 */
record Contents<V>(
        TreePMap<byte[], Entry<V>> entries,
        TreePMap<byte[], Entry<V>> undecodable,
        PMap<Entry.Term, TreePMap<byte[], Entry<V>>> byTerm) {

    static <V> Contents<V> empty() {
        return new Contents<>(none(), none(), HashTreePMap.empty());
    }

    static <V> TreePMap<byte[], Entry<V>> none() {
        return TreePMap.empty(Arrays::compareUnsigned);
    }

    Contents<V> apply(List<Change<V>> changes) {
        Contents<V> contents = this;
        for (Change<V> change : changes) {
            if (change.before != null) contents = contents.without(change.before);
            if (change.after != null) contents = contents.with(change.after);
        }
        return contents;
    }

    private Contents<V> with(Entry<V> entry) {
        var filed = byTerm;
        for (Entry.Term term : entry.terms) {
            filed = filed.plus(term, filed.getOrDefault(term, none()).plus(entry.key, entry));
        }
        return new Contents<>(
                entries.plus(entry.key, entry),
                entry.failure().isPresent() ? undecodable.plus(entry.key, entry) : undecodable,
                filed);
    }

    private Contents<V> without(Entry<V> entry) {
        var filed = byTerm;
        for (Entry.Term term : entry.terms) {
            var rest = filed.getOrDefault(term, none()).minus(entry.key);
            filed = rest.isEmpty() ? filed.minus(term) : filed.plus(term, rest);
        }
        return new Contents<>(entries.minus(entry.key), undecodable.minus(entry.key), filed);
    }
}
