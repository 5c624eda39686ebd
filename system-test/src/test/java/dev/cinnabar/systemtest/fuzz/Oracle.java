package dev.cinnabar.systemtest.fuzz;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;

/** The judgements that targets share. */
public final class Oracle {
    /** What a parser made of its input: a value, or the words with which it refused. */
    public record Parsed<T>(T value, String refusal) {
        public boolean accepted() {
            return refusal == null;
        }
    }

    private Oracle() {}

    /** The only way to fail is a {@link CinnabarException} that has one of the codes. */
    public static <T> Parsed<T> parse(Callable<T> parser, ErrorCode... documented) throws Exception {
        try {
            return new Parsed<>(parser.call(), null);
        } catch (CinnabarException e) {
            if (!List.of(documented).contains(e.code())) throw new AssertionError("it failed with " + e.code(), e);
            return new Parsed<>(null, e.code() + ": " + e.getMessage());
        }
    }

    public static void require(boolean holds, String otherwise) {
        if (!holds) throw new AssertionError(otherwise);
    }

    /** Compares by content, through arrays and classes that have no equals. */
    public static void requireSame(Object expected, Object found, String otherwise) {
        Object left = contentOf(expected);
        Object right = contentOf(found);
        if (!Objects.equals(left, right)) throw new AssertionError(otherwise + ":\n" + left + "\n" + right);
    }

    private static Object contentOf(Object value) {
        if (value == null || value instanceof Enum<?>) return value;
        if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
        if (value instanceof int[] numbers) return Arrays.toString(numbers);
        if (value instanceof Object[] items) return contentOf(Arrays.asList(items));
        if (value instanceof Optional<?> optional) return contentOf(optional.orElse(null));
        if (value instanceof Collection<?> items)
            return items.stream().map(Oracle::contentOf).toList();
        if (value instanceof Map<?, ?> map) {
            var content = new HashMap<Object, Object>();
            map.forEach((key, item) -> content.put(contentOf(key), contentOf(item)));
            return content;
        }
        return value.getClass().getName().startsWith("dev.cinnabar.") ? fieldsOf(value) : value;
    }

    private static List<Object> fieldsOf(Object value) {
        var content = new ArrayList<Object>(List.of(value.getClass().getSimpleName()));
        for (Field field : value.getClass().getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers())) continue;
            field.setAccessible(true);
            try {
                content.add(contentOf(field.get(value)));
            } catch (IllegalAccessException e) {
                throw new LinkageError("cannot read " + field, e);
            }
        }
        return content;
    }
}
