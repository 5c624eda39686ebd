package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.Entry;
import java.util.Arrays;

/**
 * Lines of {@code mg}. Each is answered with the flags that it asks for, in its order:
 *
 * <pre>
 * VA bytes flags CRLF data CRLF    a hit, with v
 * HD flags CRLF                    a hit, without
 * EN flags CRLF                    a miss, without q; only k and O are returned
 * </pre>
 */
final class MetaBatch extends Batch {
    private final MetaLine line = new MetaLine();
    /** The keys are copied here, because some have to be decoded and a read takes them from one array. */
    private byte[] keyBytes = new byte[0];

    private int keyBytesUsed;
    // By position: where the key starts in the request, where the line ends, and the flags' letters.
    private int[] keyStarts = new int[4];
    private int[] lineEnds = new int[4];
    private long[] letters = new long[4];

    MetaBatch(ReplyBuffer out) {
        super(out);
    }

    @Override
    void reset(byte[] bytes, int length) {
        if (keyBytes.length < length) keyBytes = new byte[Math.max(length, 2 * keyBytes.length)];
        keyBytesUsed = 0;
        keys.reset(keyBytes);
    }

    @Override
    Next add(byte[] bytes, int from, int to) {
        int limit = Math.min(to, from + TextDialect.LINE_BYTES_MAX + 2);
        int lineFeed = Scan.lineFeed(bytes, from, limit);
        if (lineFeed == limit) return limit == to ? Next.INCOMPLETE : Next.OTHER;
        int end = Scan.lineEnd(bytes, from, lineFeed);
        int name = Scan.wordStart(bytes, from, end);
        if (!Scan.isPair(bytes, name, Scan.wordEnd(bytes, name, end), 'm', 'g')) return Next.OTHER;
        Fault fault = line.parse(bytes, name + 2, end);
        if (fault != null || line.writes() || end - from > TextDialect.LINE_BYTES_MAX) return Next.OTHER;

        int position = keys.count();
        if (position == letters.length) {
            keyStarts = Arrays.copyOf(keyStarts, 2 * position);
            lineEnds = Arrays.copyOf(lineEnds, 2 * position);
            letters = Arrays.copyOf(letters, 2 * position);
        }
        keyStarts[position] = line.keyStart();
        lineEnds[position] = end;
        letters[position] = line.letters();
        int keyEnd = line.copyKey(bytes, keyBytes, keyBytesUsed);
        keys.add(keyBytesUsed, keyEnd - keyBytesUsed);
        keyBytesUsed = keyEnd;
        took(lineFeed + 1);
        return has(position, 'q') ? Next.QUIET_GET : Next.LOUD_GET;
    }

    @Override
    boolean wantsValue(int position) {
        return has(position, 'v');
    }

    @Override
    boolean wantsDeadline(int position) {
        return has(position, 't');
    }

    @Override
    int beforeValue(byte[] reply, int start, int position, long version, int flags, long deadline, int valueBytes) {
        int at = wantsValue(position)
                ? Lines.numberWord(reply, Lines.pair(reply, start, 'V', 'A'), valueBytes)
                : Lines.pair(reply, start, 'H', 'D');
        byte[] request = request();
        int end = lineEnds[position];
        for (int word = nextWord(keyStarts[position], end); word < end; word = nextWord(word, end)) {
            at = switch (request[word]) {
                case 'f' -> flag(reply, at, 'f', Integer.toUnsignedLong(flags));
                case 'c' -> flag(reply, at, 'c', version);
                case 's' -> flag(reply, at, 's', valueBytes);
                case 't' -> timeToLive(reply, at, deadline);
                // Reads leave no trace on a key, so every one has been fetched before, and just now.
                case 'h' -> flag(reply, at, 'h', 1);
                case 'l' -> flag(reply, at, 'l', 0);
                default -> echo(reply, at, position, word);
            };
        }
        return Lines.lineEnd(reply, at);
    }

    @Override
    int afterValue(byte[] reply, int at) {
        return Lines.lineEnd(reply, at);
    }

    @Override
    int end(byte[] reply, int start, boolean lastIsAbsent) {
        if (!lastIsAbsent || !endsLoudly()) return start;
        int position = keys.count() - 1;
        int at = Lines.pair(reply, start, 'E', 'N');
        int end = lineEnds[position];
        for (int word = nextWord(keyStarts[position], end); word < end; word = nextWord(word, end)) {
            at = echo(reply, at, position, word);
        }
        return Lines.lineEnd(reply, at);
    }

    /** dalli takes any whole line that is no value for the end of its batch, and the keys it lacks for misses. */
    @Override
    ErrorReply failure(String reason) {
        String error = "SERVER_ERROR " + reason;
        return isQuiet() ? ErrorReply.brokenLine(error) : ErrorReply.line(error);
    }

    @Override
    ErrorReply refusal(Fault fault) {
        return ErrorReply.brokenLine(fault.line);
    }

    @Override
    Batch another() {
        return new MetaBatch(out());
    }

    private boolean has(int position, char letter) {
        return (letters[position] & MetaLine.bit(letter)) != 0;
    }

    private int nextWord(int word, int end) {
        return Scan.wordStart(request(), Scan.wordEnd(request(), word, end), end);
    }

    /** Writes what the flag at {@code word} takes from the request itself, if anything. */
    private int echo(byte[] reply, int start, int position, int word) {
        if (request()[word] == 'O') return copyWord(reply, Lines.pair(reply, start, ' ', 'O'), position, word + 1);
        if (request()[word] != 'k') return start;
        int at = copyWord(reply, Lines.pair(reply, start, ' ', 'k'), position, keyStarts[position]);
        return has(position, 'b') ? Lines.pair(reply, at, ' ', 'b') : at;
    }

    private int copyWord(byte[] reply, int at, int position, int from) {
        return Lines.copy(reply, at, request(), from, Scan.wordEnd(request(), from, lineEnds[position]) - from);
    }

    private static int flag(byte[] reply, int at, char letter, long value) {
        return Lines.number(reply, Lines.pair(reply, at, ' ', letter), value);
    }

    /** A key lives until its delete arrives, and to a memcached client a time of 0 means for ever: so at least 1. */
    private static int timeToLive(byte[] reply, int at, long deadlineMillis) {
        if (deadlineMillis == Entry.NO_DEADLINE) return Lines.pair(reply, Lines.pair(reply, at, ' ', 't'), '-', '1');
        return flag(reply, at, 't', Math.max(1, (deadlineMillis - System.currentTimeMillis() + 999) / 1000));
    }
}
