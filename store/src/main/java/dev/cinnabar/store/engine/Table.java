package dev.cinnabar.store.engine;

/** One table of an engine. Its name is part of the stored format; its access pattern is only a hint. */
public record Table(String name, Access access) {
    public enum Access {
        /** Small rows, looked up by key. */
        LOOKUP,
        /** Large rows, looked up by a key that usually exists. */
        VALUES,
        /** Written near its end, read in order and deleted from its start. */
        QUEUE
    }
}
