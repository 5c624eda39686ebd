package dev.cinnabar.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Durations;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.gateway.json.Names;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A request's query parameters, all of them known to its route and each given once. */
public final class Query {
    public static final Query EMPTY = new Query(Map.of());
    private static final Pattern DIGITS = Pattern.compile("[0-9]{1,19}");

    private final Map<String, byte[]> values;

    private Query(Map<String, byte[]> values) {
        this.values = values;
    }

    /** Decodes as forms do, and so as every HTTP library encodes: {@code +} is a space. */
    static Query parse(String query, Route route) {
        if (query.isEmpty()) return EMPTY;
        var values = new HashMap<String, byte[]>();
        for (String pair : query.replace('+', ' ').split("&", -1)) {
            if (pair.isEmpty()) continue;
            String[] parts = pair.split("=", 2);
            String name = new String(Target.unescape(parts[0]), UTF_8);
            if (!route.parameters().contains(name)) throw Names.unknown("query parameter", name, route.parameters());
            if (values.put(name, Target.unescape(parts.length == 2 ? parts[1] : "")) != null) {
                throw Names.repeated("query parameter", name);
            }
        }
        return new Query(values);
    }

    public @Nullable String text(String name) {
        byte[] value = values.get(name);
        return value == null ? null : new String(value, UTF_8);
    }

    /** The bytes of {@code NAME} or {@code NAME_base64}; empty if neither is given. */
    public byte[] bytes(String name) {
        String base64Name = name + "_base64";
        String base64 = text(base64Name);
        if (base64 == null) return values.getOrDefault(name, new byte[0]);
        if (values.containsKey(name)) throw invalid(base64Name, "is given beside " + name + "; give only one");
        try {
            // A space was a plus that nobody escaped. The URL-safe alphabet is natural here too.
            return Base64.getDecoder()
                    .decode(base64.replace(' ', '+').replace('-', '+').replace('_', '/'));
        } catch (IllegalArgumentException e) {
            throw invalid(base64Name, "is not base64");
        }
    }

    /** Of keys; empty if none is given. */
    public byte[] prefix() {
        byte[] prefix = bytes("prefix");
        if (prefix.length <= Limits.KEY_BYTES_MAX) return prefix;
        throw new CinnabarException(
                ErrorCode.BAD_REQUEST,
                "the prefix is longer than any key; use at most " + Limits.KEY_BYTES_MAX + " bytes");
    }

    public long number(String name, long min, long max, long otherwise) {
        String text = text(name);
        if (text == null) return otherwise;
        // Nineteen digits fit an unsigned long; those past a signed one come out negative.
        long number = DIGITS.matcher(text).matches() ? Long.parseUnsignedLong(text) : -1;
        if (number < min || number > max) throw invalid(name, "must be a whole number from " + min + " to " + max);
        return number;
    }

    /** Null if it is not given. */
    public @Nullable Long index(String name) {
        return values.containsKey(name) ? Long.valueOf(number(name, 0, Long.MAX_VALUE, 0)) : null;
    }

    public long requiredIndex(String name, String meaning) {
        Long index = index(name);
        if (index != null) return index;
        throw new CinnabarException(ErrorCode.BAD_REQUEST, "this request needs " + name + "=N, " + meaning);
    }

    /** Null on a first page, which may also send an empty one. */
    public @Nullable String cursor() {
        String cursor = text("cursor");
        return cursor == null || cursor.isEmpty() ? null : cursor;
    }

    public boolean flag(String name) {
        String text = text(name);
        if (text == null || text.equals("false")) return false;
        if (text.equals("true")) return true;
        throw invalid(name, "must be true or false");
    }

    public Duration duration(String name, Duration max, Duration otherwise) {
        String text = text(name);
        if (text == null) return otherwise;
        try {
            Duration duration = Durations.parse(text);
            if (duration.compareTo(max) <= 0) return duration;
        } catch (CinnabarException notADuration) {
            // It is refused in the same words as one that is too long.
        }
        throw invalid(name, "must be a duration such as 500ms or 5s, and at most " + Durations.format(max));
    }

    public CinnabarException invalid(String name, String complaint) {
        return new CinnabarException(
                ErrorCode.BAD_REQUEST, name + "=" + Text.quote(requireNonNull(values.get(name))) + " " + complaint);
    }
}
