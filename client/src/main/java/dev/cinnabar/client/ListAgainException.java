package dev.cinnabar.client;

/**
 * A watch cannot go on without a gap: no node keeps its next transaction any more, or the database was restored. List
 * the prefix again, and start a new watch at that listing's position.
 */
public final class ListAgainException extends Exception {
    private static final long serialVersionUID = 1;

    ListAgainException(String message) {
        super(message);
    }
}
