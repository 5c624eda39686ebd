package dev.cinnabar.gateway.api;

import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The part of a value that a Range header asks for: from {@code start} up to but without {@code end}. */
record ByteRange(int start, int end) {
    private static final Pattern ONE_RANGE = Pattern.compile("(?i)bytes=([0-9]{0,30})-([0-9]{0,30})");

    /** Null if the header is to be ignored, as HTTP allows for several ranges, other units and nonsense. */
    static @Nullable ByteRange parse(String header, int valueBytes) {
        Matcher range = ONE_RANGE.matcher(header);
        if (!range.matches()) return null;
        String first = range.group(1);
        String last = range.group(2);
        if (first.isEmpty()) {
            // No range can name a part of an empty value, but its last bytes are all of it.
            if (last.isEmpty() || valueBytes == 0) return null;
            return new ByteRange(valueBytes - atMost(last, valueBytes), valueBytes);
        }
        if (last.isEmpty()) return new ByteRange(atMost(first, valueBytes), valueBytes);
        if (new BigInteger(last).compareTo(new BigInteger(first)) < 0) return null;
        return new ByteRange(atMost(first, valueBytes), atMost(last, valueBytes - 1) + 1);
    }

    boolean isSatisfiable() {
        return start < end;
    }

    private static int atMost(String digits, int max) {
        return new BigInteger(digits).min(BigInteger.valueOf(max)).intValue();
    }
}
