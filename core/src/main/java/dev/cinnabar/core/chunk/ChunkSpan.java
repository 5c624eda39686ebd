package dev.cinnabar.core.chunk;

import dev.cinnabar.core.ValueRef;
import java.util.ArrayList;
import java.util.List;

/**
 * The consecutive chunks in which some bytes of a value lie.
 *
 * @param start the offset in the value of the first chunk's first byte
 */
public record ChunkSpan(int start, List<ChunkRef> chunks) {
    /** Loaded, sent or stored in one go, this much keeps no log and no small read waiting for long. */
    public static final int BYTES_MAX = 512 << 10;

    /** The first chunks of a range, within {@link #BYTES_MAX}. {@code until} is the offset after its last byte. */
    public static ChunkSpan first(List<ChunkRef> chunks, int from, int until) {
        int first = 0;
        int start = 0;
        while (start + chunks.get(first).length() <= from)
            start += chunks.get(first++).length();
        int next = first;
        int end = start;
        while (next < chunks.size()
                && end < until
                && end - start + chunks.get(next).length() <= BYTES_MAX)
            end += chunks.get(next++).length();
        return new ChunkSpan(start, chunks.subList(first, next));
    }

    /** As few spans as cover all of {@code chunks}. */
    public static List<ChunkSpan> all(List<ChunkRef> chunks) {
        var spans = new ArrayList<ChunkSpan>();
        int start = 0;
        for (int next = 0; next < chunks.size(); ) {
            List<ChunkRef> taken = first(chunks.subList(next, chunks.size()), 0, Integer.MAX_VALUE)
                    .chunks();
            var span = new ChunkSpan(start, taken);
            spans.add(span);
            start += span.length();
            next += taken.size();
        }
        return spans;
    }

    public int length() {
        return chunks.stream().mapToInt(ChunkRef::length).sum();
    }

    public List<ValueRef> valueRefs() {
        return chunks.stream().map(ChunkRef::valueRef).toList();
    }
}
