package dev.cinnabar.ops.node;

import dev.cinnabar.core.DatabaseId;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag with which a node that follows moves to a restored database. */
final class AdoptOption {
    @Option(
            names = "--adopt-database",
            paramLabel = "ID",
            converter = DatabaseIdValue.class,
            order = 80,
            description = "After a restore: replace the database in --data with a fresh copy of this one, as soon as an"
                    + " upstream holds it.")
    @Nullable
    DatabaseId database;
}
