package dev.cinnabar.client;

import dev.cinnabar.core.Text;
import java.util.regex.Pattern;

/**
 * A point in one database's history. An index means nothing without its database, whose id changes at each restore.
 *
 * @param database the id: 32 hexadecimal digits in lower case
 * @param index the last transaction included
 */
public record Position(String database, long index) {
    private static final Pattern DATABASE = Pattern.compile("[0-9a-f]{32}");

    public Position {
        if (!DATABASE.matcher(database).matches()) {
            throw new IllegalArgumentException(
                    Text.quote(database) + " is no database id; use the 32 digits of a position that a node gave");
        }
        if (index < 0) throw new IllegalArgumentException("an index cannot be " + index + "; use 0 or more");
    }

    /** Whether this is {@code other}, or comes after it in the same database. */
    public boolean includes(Position other) {
        return index >= other.index && database.equals(other.database);
    }
}
