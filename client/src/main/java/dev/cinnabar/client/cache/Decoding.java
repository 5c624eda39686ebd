package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.client.Item;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Runs the user's codec and index functions, so that no value can stop the cache. */
record Decoding<V>(Codec<? extends V> codec, Set<Index<V, ?>> indexes) {
    Entry<V> entry(Item item) {
        try {
            V value = requireNonNull(codec.decode(item), "the codec returned null");
            List<Entry.Term> terms = new ArrayList<>();
            for (Index<V, ?> index : indexes) {
                for (Object term : index.termsOf(value)) terms.add(new Entry.Term(index, term));
            }
            return new Entry<>(item, value, terms, null);
        } catch (Exception | StackOverflowError | LinkageError | AssertionError failure) {
            return new Entry<>(item, null, List.of(), failure);
        }
    }
}
