package dev.cinnabar.store.counts;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.counts.CountRow;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Reads by key, packed into a few arrays that serve round after round. With objects for each of 200,000 keys, a round
 * stops readers for 50 to 130 ms while the collector copies them. Not thread-safe.
 *
 * <pre>
 * an entry in a page:   reads i64 | size i32 | key length u16 | key
 * </pre>
 */
@SuppressWarnings("ByteBufferBackingArray") // Every page is from ByteBuffer.allocate.
final class KeyCounts {
    private static final int SIZE_AT = 8;
    private static final int KEY_LENGTH_AT = 12;
    private static final int KEY_AT = 14;
    /** What an entry takes besides its key: its header, and up to four places in the table. */
    static final int ENTRY_BYTES = KEY_AT + 4 * Integer.BYTES;

    private static final int PAGE_BITS = 16;
    private static final int PAGE_BYTES = 1 << PAGE_BITS;
    private static final int TABLE_MIN = 64;
    private static final int MOVES_PER_PAUSE = 256;
    /** No entry begins here, so that it can mark an empty place. */
    private static final int NONE = 0;

    private final List<ByteBuffer> pages = new ArrayList<>();
    /** The addresses of entries, at most half full: by hash with linear probing, or once sorted, in key order. */
    private int[] table = new int[TABLE_MIN];

    private int count;
    private int nextAddress = NONE + 1;

    int count() {
        return count;
    }

    /** False if the key is not here yet. */
    boolean addIfKnown(Key key, long reads, int size) {
        int address = table[place(key.hash(), key.bytes(), 0, key.length())];
        if (address == NONE) return false;
        ByteBuffer page = page(address);
        int at = offset(address);
        page.putLong(at, page.getLong(at) + reads).putInt(at + SIZE_AT, Math.max(size, page.getInt(at + SIZE_AT)));
        return true;
    }

    void addNew(Key key, long reads, int size) {
        if (2 * (count + 1) > table.length) growTable();
        int length = KEY_AT + key.length();
        if (offset(nextAddress) + length > PAGE_BYTES) nextAddress += PAGE_BYTES - offset(nextAddress);
        if (nextAddress >>> PAGE_BITS == pages.size()) pages.add(ByteBuffer.allocate(PAGE_BYTES));
        int at = offset(nextAddress);
        page(nextAddress)
                .putLong(at, reads)
                .putInt(at + SIZE_AT, size)
                .putChar(at + KEY_LENGTH_AT, (char) key.length())
                .put(at + KEY_AT, key.bytes());
        table[place(key.hash(), key.bytes(), 0, key.length())] = nextAddress;
        nextAddress += length;
        count++;
    }

    /**
     * Readies it for {@link #row}; nothing can then be added until it is cleared. A merge sort, between the two halves
     * of the table. {@code pause} runs every few microseconds.
     */
    void sort(Runnable pause) {
        int filled = 0;
        for (int address : table) {
            if (address != NONE) table[filled++] = address;
        }
        int from = 0;
        for (int width = 1; width < count; width *= 2, from = count - from) {
            for (int start = 0; start < count; start += 2 * width) {
                int middle = Math.min(count, start + width);
                int end = Math.min(count, middle + width);
                merge(from + start, from + middle, from + end, count - from + start, pause);
            }
        }
        System.arraycopy(table, from, table, 0, count);
    }

    CountRow.KeyReads row(int rank, String site, int day) {
        ByteBuffer page = page(table[rank]);
        int at = offset(table[rank]);
        byte[] key = Arrays.copyOfRange(page.array(), at + KEY_AT, keyEnd(page, at));
        return new CountRow.KeyReads(site, day, Key.of(key), page.getLong(at), page.getInt(at + SIZE_AT));
    }

    /** Keeps only the room that it has just needed, so a node that falls idle gives its memory back. */
    void clear() {
        int pagesUsed = count == 0 ? 0 : ((nextAddress - 1) >>> PAGE_BITS) + 1;
        pages.subList(pagesUsed, pages.size()).clear();
        if (8 * count < table.length) table = new int[TABLE_MIN];
        else Arrays.fill(table, NONE);
        count = 0;
        nextAddress = NONE + 1;
    }

    private void merge(int start, int middle, int end, int to, Runnable pause) {
        int left = start;
        int right = middle;
        for (int at = to; at < to + end - start; at++) {
            boolean leftFirst = right == end || (left < middle && compare(table[left], table[right]) < 0);
            table[at] = leftFirst ? table[left++] : table[right++];
            if (at % MOVES_PER_PAUSE == 0) pause.run();
        }
    }

    private int compare(int address, int other) {
        ByteBuffer page = page(other);
        return compare(address, page.array(), offset(other) + KEY_AT, keyEnd(page, offset(other)));
    }

    private int compare(int address, byte[] key, int from, int to) {
        ByteBuffer page = page(address);
        int at = offset(address);
        return Arrays.compareUnsigned(page.array(), at + KEY_AT, keyEnd(page, at), key, from, to);
    }

    /** Where this key's address is, or would go. */
    private int place(long hash, byte[] key, int from, int to) {
        int place = (int) hash & (table.length - 1);
        while (table[place] != NONE && compare(table[place], key, from, to) != 0)
            place = (place + 1) & (table.length - 1);
        return place;
    }

    private void growTable() {
        int[] old = table;
        table = new int[2 * old.length];
        for (int address : old) {
            if (address == NONE) continue;
            byte[] page = page(address).array();
            int from = offset(address) + KEY_AT;
            int to = keyEnd(page(address), offset(address));
            table[place(Key.hash(page, from, to - from), page, from, to)] = address;
        }
    }

    private ByteBuffer page(int address) {
        return pages.get(address >>> PAGE_BITS);
    }

    private static int offset(int address) {
        return address & (PAGE_BYTES - 1);
    }

    private static int keyEnd(ByteBuffer page, int at) {
        return at + KEY_AT + page.getChar(at + KEY_LENGTH_AT);
    }
}
