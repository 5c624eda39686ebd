package dev.cinnabar.client.load;

/**
 * Makes the value of a key that is absent.
 *
 * @param <E> what it may throw, which reaches the caller of {@link Loader#get} unchanged
 */
@FunctionalInterface
public interface Computation<E extends Exception> {
    /** The value to store, which is never null. */
    byte[] compute() throws E;
}
