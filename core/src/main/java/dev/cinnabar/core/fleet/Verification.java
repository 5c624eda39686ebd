package dev.cinnabar.core.fleet;

/**
 * How far {@link Fleet#verify} goes.
 *
 * @param local leaves the other nodes out
 * @param deepRun names a pass in which each node reads all its data, or is {@link #SHALLOW}. A node begins the pass when
 *     it first hears the name, and reports on it afterwards
 */
public record Verification(boolean local, long deepRun) {
    public static final long SHALLOW = 0;
}
