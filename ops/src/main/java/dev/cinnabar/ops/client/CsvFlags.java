package dev.cinnabar.ops.client;

import dev.cinnabar.core.Text;
import dev.cinnabar.ops.transfer.CsvOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that say what a CSV file leaves open. */
final class CsvFlags {
    @Option(names = "--key-column", paramLabel = "NAME", description = "CSV: the column of keys (default: key).")
    @Nullable
    String keyColumn;

    @Option(names = "--value-column", paramLabel = "NAME", description = "CSV: the column of values (default: value).")
    @Nullable
    String valueColumn;

    @Option(names = "--no-header", description = "CSV: there is no header, and each row is a key and a value.")
    boolean headerless;

    @Option(
            names = "--separator",
            paramLabel = "CHAR",
            converter = Separator.class,
            description = "CSV: one character, or tab (default: the comma, semicolon, tab or bar in the header).")
    @Nullable
    Character separator;

    @Option(
            names = "--spaces",
            paramLabel = "keep|trim",
            converter = SpacesWord.class,
            description = "CSV: what to do with spaces around a cell that has no quotes (default: trim them if the"
                    + " header has such spaces, and otherwise stop).")
    CsvOptions.@Nullable Spaces spaces;

    CsvOptions options() {
        return new CsvOptions(separator, keyColumn, valueColumn, headerless, spaces);
    }

    static final class Separator implements ITypeConverter<Character> {
        @Override
        public Character convert(String text) {
            if (text.equalsIgnoreCase("tab") || text.equals("\\t")) return '\t';
            if (text.length() == 1 && !"\"\r\n".contains(text)) return text.charAt(0);
            throw new TypeConversionException(
                    Text.quote(text) + " cannot separate cells; give one character, such as ';', or the word tab");
        }
    }

    static final class SpacesWord extends Choice<CsvOptions.Spaces> {
        SpacesWord() {
            super(CsvOptions.Spaces.class);
        }
    }
}
