package dev.cinnabar.ops.client;

import dev.cinnabar.core.Text;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** A flag's value that is one of an enum's constants, in small letters. */
abstract class Choice<E extends Enum<E>> implements ITypeConverter<E> {
    private final Map<String, E> words = new LinkedHashMap<>();

    Choice(Class<E> type) {
        for (E constant : EnumSet.allOf(type)) words.put(constant.name().toLowerCase(Locale.ROOT), constant);
    }

    @Override
    public E convert(String text) {
        E chosen = words.get(text.toLowerCase(Locale.ROOT));
        if (chosen != null) return chosen;
        throw new TypeConversionException(Text.quote(text) + " is none of " + String.join(", ", words.keySet()));
    }
}
