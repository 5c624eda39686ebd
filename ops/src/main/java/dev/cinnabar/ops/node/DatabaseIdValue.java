package dev.cinnabar.ops.node;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Text;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** A flag's value that names a database. */
final class DatabaseIdValue implements ITypeConverter<DatabaseId> {
    @Override
    public DatabaseId convert(String text) {
        return DatabaseId.parse(text)
                .orElseThrow(() -> new TypeConversionException(Text.quote(text)
                        + " is not a database id; copy the 32 digits that `cinnabar restore` printed"));
    }
}
