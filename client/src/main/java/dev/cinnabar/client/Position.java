package dev.cinnabar.client;

import dev.cinnabar.core.Text;

/**
 * A point in one database's history. An index means nothing without its database, whose id changes at each restore.
 *
 * @param database the id: 32 hexadecimal digits in lower case
 * @param index the last transaction included
 */
public record Position(String database, long index) {
    private static final int DATABASE_DIGITS = 32;

    public Position {
        if (!isDatabase(database)) {
            throw new IllegalArgumentException(
                    Text.quote(database) + " is no database id; use the 32 digits of a position that a node gave");
        }
        if (index < 0) throw new IllegalArgumentException("an index cannot be " + index + "; use 0 or more");
    }

    /** Whether this is {@code other}, or comes after it in the same database. */
    public boolean includes(Position other) {
        return index >= other.index && database.equals(other.database);
    }

    /** Without a regular expression, since a reader in the process makes a position for each multi-get. */
    private static boolean isDatabase(String text) {
        for (int at = 0; at < text.length(); at++) {
            char digit = text.charAt(at);
            if ((digit < '0' || digit > '9') && (digit < 'a' || digit > 'f')) return false;
        }
        return text.length() == DATABASE_DIGITS;
    }
}
