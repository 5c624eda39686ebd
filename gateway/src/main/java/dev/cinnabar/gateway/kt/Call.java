package dev.cinnabar.gateway.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.gateway.http.Faults;
import dev.cinnabar.gateway.http.Request;
import dev.cinnabar.gateway.http.Route;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.math.BigInteger;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The parameters of one call of a procedure, from its query and then its body. The last of a name wins. */
final class Call {
    private static final String FORM = "application/x-www-form-urlencoded";
    /** Room for the parameters that are not keys. */
    private static final int OTHER_PARAMETERS_MAX = 32;
    /** What a parameter takes on the heap, with the op that is made of it. */
    private static final int PARAMETER_OVERHEAD_BYTES = 256;
    /** Kyoto Tycoon drops a fraction, and clients that reckon with floating-point time send one. */
    private static final Pattern NUMBER = Pattern.compile("([+-]?[0-9]{1,20})(\\.[0-9]*)?");

    /** A char of a name stands for a byte. */
    private final Map<String, byte[]> parameters = new LinkedHashMap<>();

    private final Author author;
    private final boolean writes;

    Call(Request request, Route.Access access) {
        author = request.author();
        writes = access == Route.Access.WRITE;
        addForm(request.target().query().getBytes(ISO_8859_1));
        if (request.body().length() > 0) addBody(request);
        request.body().holdAtLeast((long) parameters.size() * PARAMETER_OVERHEAD_BYTES);
        if (parameters.containsKey("WAIT") || parameters.containsKey("SIGNAL")) {
            throw Errors.bad("WAIT and SIGNAL are not supported; follow changes with /v1/watch");
        }
        byte[] database = parameters.get("DB");
        if (database != null && !isTheDatabase(database)) throw Errors.noDatabase("give DB=0, or leave it out");
    }

    /** There is one, whose number is 0. */
    static boolean isTheDatabase(byte[] name) {
        return name.length == 0 || (name.length == 1 && name[0] == '0');
    }

    Author author() {
        return author;
    }

    byte[] required(String name) {
        byte[] value = parameters.get(name);
        if (value == null) throw Errors.invalidParameters("give " + name);
        return value;
    }

    Key key() {
        return Faults.key(() -> Key.of(required("key")));
    }

    /** One past the range of a long is taken as its nearest end. */
    OptionalLong number(String name) {
        byte[] value = parameters.get(name);
        if (value == null) return OptionalLong.empty();
        Matcher digits = NUMBER.matcher(new String(value, ISO_8859_1));
        if (!digits.matches()) throw Errors.invalidParameters(name + "=" + Text.quote(value) + " must be a number");
        var number = new BigInteger(digits.group(1));
        return OptionalLong.of(number.bitLength() < Long.SIZE ? number.longValue() : number.signum() * Long.MAX_VALUE);
    }

    /** The keys of a bulk call, each with its value. */
    Map<Key, byte[]> records() {
        var records = new LinkedHashMap<Key, byte[]>();
        parameters.forEach((name, value) -> {
            if (name.isEmpty() || name.charAt(0) != Columns.RECORD_MARK) return;
            records.put(Faults.key(() -> Key.of(name.substring(1).getBytes(ISO_8859_1))), value);
        });
        if (records.size() > keysMax()) throw tooMany();
        return records;
    }

    private void addBody(Request request) {
        String type = request.headers().get(HttpHeaderNames.CONTENT_TYPE, "");
        switch (type.split(";", 2)[0].strip().toLowerCase(Locale.ROOT)) {
            case FORM -> addForm(request.body().bytes());
            case ColumnEncoding.MEDIA_TYPE -> addLines(request.body().bytes(), ColumnEncoding.named(type));
            default ->
                throw Errors.bad("a body of Content-Type %s cannot be read; send %s or %s"
                        .formatted(Text.quote(type), ColumnEncoding.MEDIA_TYPE, FORM));
        }
    }

    private void addForm(byte[] form) {
        for (int start = 0; start < form.length; ) {
            int end = find('&', form, start, form.length);
            int equals = find('=', form, start, end);
            if (start < end) {
                add(
                        ColumnEncoding.URL.decode(form, start, equals),
                        ColumnEncoding.URL.decode(form, Math.min(equals + 1, end), end));
            }
            start = end + 1;
        }
    }

    /** A line without a tab is no parameter. The Go client relies on that, since it pads its body with zeros. */
    private void addLines(byte[] lines, ColumnEncoding encoding) {
        for (int start = 0; start < lines.length; ) {
            int end = find('\n', lines, start, lines.length);
            int tab = find('\t', lines, start, end);
            if (tab < end) {
                int valueEnd = end < lines.length && lines[end - 1] == '\r' ? end - 1 : end;
                add(encoding.decode(lines, start, tab), encoding.decode(lines, tab + 1, valueEnd));
            }
            start = end + 1;
        }
    }

    private void add(byte[] name, byte[] value) {
        parameters.put(new String(name, ISO_8859_1), value);
        if (parameters.size() > keysMax() + OTHER_PARAMETERS_MAX) throw tooMany();
    }

    private int keysMax() {
        return writes ? Limits.TRANSACTION_OPS_MAX : Limits.READ_KEYS_MAX;
    }

    private CinnabarException tooMany() {
        return new CinnabarException(
                writes ? ErrorCode.TOO_LARGE : ErrorCode.BAD_REQUEST,
                "a call takes at most " + keysMax() + " keys; split it");
    }

    /** Returns {@code to} if there is none. */
    private static int find(char wanted, byte[] bytes, int from, int to) {
        int at = from;
        while (at < to && bytes[at] != wanted) at++;
        return at;
    }
}
