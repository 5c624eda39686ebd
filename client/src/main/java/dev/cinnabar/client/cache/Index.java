package dev.cinnabar.client.cache;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A secondary index: finds entries by something in their values. Give it to {@link WatchCache.Builder#index}, and the
 * same object to {@link Snapshot#find}. A value for which its function throws counts as undecodable.
 *
 * @param <V> the cache's values
 * @param <T> the terms to find them by: immutable, with {@code equals} and {@code hashCode}
 */
public final class Index<V, T> {
    private final Function<? super V, ? extends Collection<? extends T>> terms;

    private Index(Function<? super V, ? extends Collection<? extends T>> terms) {
        this.terms = terms;
    }

    /** Files each value under one term, or under none if the function returns null. */
    public static <V, T> Index<V, T> by(Function<? super V, ? extends @Nullable T> term) {
        requireNonNull(term);
        return new Index<>(value -> {
            T only = term.apply(value);
            return only == null ? List.<T>of() : List.of(only);
        });
    }

    /** Files each value under any number of terms. */
    public static <V, T> Index<V, T> byEach(Function<? super V, ? extends Collection<? extends T>> terms) {
        return new Index<>(requireNonNull(terms));
    }

    Set<T> termsOf(V value) {
        return Set.copyOf(terms.apply(value));
    }
}
