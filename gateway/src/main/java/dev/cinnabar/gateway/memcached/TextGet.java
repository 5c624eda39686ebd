package dev.cinnabar.gateway.memcached;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Limits;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A line of {@code get}, {@code gets}, {@code gat} or {@code gats}. The time that the last two carry
 * is checked and ignored. The reply:
 *
 * <pre>
 * VALUE key flags bytes [cas] CRLF data CRLF    for each hit
 * END CRLF
 * </pre>
 */
final class TextGet extends Get {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final long VALUE_WORD =
            ByteBuffer.wrap("VALUE   ".getBytes(UTF_8)).getLong();

    private int lineStart;
    private int lineEnd;
    private boolean withCas;

    TextGet(ReplyBuffer out) {
        super(out);
    }

    /** Whether this word names one of the four commands. */
    static boolean isNamed(byte[] bytes, int from, int to) {
        return (to - from == 3 || (to - from == 4 && bytes[from + 3] == 's'))
                && bytes[from] == 'g'
                && (bytes[from + 1] == 'e' || bytes[from + 1] == 'a')
                && bytes[from + 2] == 't';
    }

    /** Takes a line that starts with a word that {@link #isNamed}. Returns null if all is well. */
    @Nullable
    Fault parse(byte[] bytes, int from, int to) {
        lineStart = from;
        lineEnd = to;
        withCas = to - from > 3 && bytes[from + 3] == 's';
        int at = Scan.wordStart(bytes, from + (withCas ? 4 : 3), to);
        if (bytes[from + 1] == 'a' && at < to) {
            int end = Scan.wordEnd(bytes, at, to);
            if (!Scan.isInteger(bytes, at, end)) return Fault.BAD_TIME;
            at = Scan.wordStart(bytes, end, to);
        }
        if (at == to) return Fault.NO_KEY;
        keys.reset(bytes);
        while (at < to) {
            int end = Scan.wordEnd(bytes, at, to);
            if (end - at > KEY_BYTES_MAX) return Fault.LONG_KEY;
            if (keys.count() == Limits.READ_KEYS_MAX) return Fault.TOO_MANY_KEYS;
            keys.add(at, end - at);
            at = Scan.wordStart(bytes, end, to);
        }
        return null;
    }

    @Override
    int beforeValue(byte[] reply, int start, int position, long version, int flags, long deadline, int valueBytes) {
        LONGS.set(reply, start, VALUE_WORD); // One store; its last two bytes are overwritten.
        int at = start + "VALUE ".length();
        at = Lines.copy(reply, at, keys.source(), keys.offset(position), keys.length(position));
        at = Lines.numberWord(reply, at, Integer.toUnsignedLong(flags));
        at = Lines.numberWord(reply, at, valueBytes);
        return Lines.lineEnd(reply, withCas ? Lines.numberWord(reply, at, version) : at);
    }

    @Override
    int afterValue(byte[] reply, int at) {
        return Lines.lineEnd(reply, at);
    }

    @Override
    int end(byte[] reply, int at, boolean lastIsAbsent) {
        reply[at] = 'E';
        return Lines.lineEnd(reply, Lines.pair(reply, at + 1, 'N', 'D'));
    }

    @Override
    Get detach() {
        var copy = new TextGet(out());
        copy.parse(Arrays.copyOfRange(keys.source(), lineStart, lineEnd), 0, requestBytes());
        return copy;
    }

    @Override
    int requestBytes() {
        return lineEnd - lineStart;
    }

    @Override
    ErrorReply failure(String reason) {
        return ErrorReply.line("SERVER_ERROR " + reason);
    }
}
