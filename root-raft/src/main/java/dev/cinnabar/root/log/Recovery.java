package dev.cinnabar.root.log;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What a segment's bytes hold: a run of good entries, and then the end of the log or damage.
 *
 * <p>A power cut may leave any sectors of the last write unwritten, and they read as zeros. That write was never
 * acknowledged, so it is dropped. Anything else is damage to entries that others may count on: a bad entry with
 * no blank sector, or one that a later entry knows to have been synced.
 *
 * @param offsets where each good entry starts, and then where the last one ends
 * @param configurations the indexes of those that name the group's members
 */
record Recovery(List<Integer> offsets, List<Long> configurations, boolean damaged) {
    private static final int SECTOR_BYTES = 512;

    static Recovery of(byte[] bytes, long firstIndex) {
        var offsets = new ArrayList<Integer>();
        var configurations = new ArrayList<Long>();
        int at = 0;
        for (long index = firstIndex; ; index++) {
            offsets.add(at);
            Header header = Header.at(bytes, at);
            if (header == null || header.index() != index || !header.hasBody(bytes, at)) {
                long end = (long) at + Header.BYTES + (header == null ? 0 : header.length());
                boolean torn = end > bytes.length || hasBlankSector(bytes, at, (int) end);
                return new Recovery(offsets, configurations, !torn || wasSynced(bytes, at, index));
            }
            if (header.configuration()) configurations.add(index);
            at += Header.BYTES + header.length();
        }
    }

    /** The first sector may also hold the entry before, and is judged from {@code from} on. */
    private static boolean hasBlankSector(byte[] bytes, int from, int to) {
        for (int start = from, end; start < to; start = end) {
            end = Math.min(bytes.length, (start / SECTOR_BYTES + 1) * SECTOR_BYTES);
            if (Arrays.equals(bytes, start, end, new byte[SECTOR_BYTES], 0, end - start)) return true;
        }
        return false;
    }

    private static boolean wasSynced(byte[] bytes, int from, long index) {
        for (int at = from; at < bytes.length; at++) {
            Header later = Header.at(bytes, at);
            if (later != null && later.synced() >= index) return true;
        }
        return false;
    }
}
