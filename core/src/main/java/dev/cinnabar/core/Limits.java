package dev.cinnabar.core;

/** What one request may ask of a node. */
public final class Limits {
    /** Every server stores every key, so a long one is paid for fleet-wide. */
    public static final int KEY_BYTES_MAX = 1024;
    /** A value up to this size is stored and sent in one piece, and every longer one as chunks. Part of the format. */
    public static final int INLINE_BYTES_MAX = 1 << 20;
    /** Fits a script bundle or a rule set, and can still be held whole by a reader that needs it so. */
    public static final int VALUE_BYTES_MAX = 25 << 20;
    /** Bounds the pause that applying one transaction causes on every node. Conditions have the same bound. */
    public static final int TRANSACTION_OPS_MAX = 10_000;
    /** Every node holds a whole transaction in memory while it applies it. */
    public static final int TRANSACTION_BYTES_MAX = 64 << 20;
    /** Keys in one read, and items on one page of a listing. */
    public static final int READ_KEYS_MAX = 10_000;
    /** A reply is whole before its first byte is sent, because an error must never look like a miss. */
    public static final int REPLY_BYTES_MAX = 64 << 20;
    /** A larger value is left out of a watch's events, so that one write cannot flood thousands of watchers. */
    public static final int WATCH_VALUE_BYTES_MAX = 64 << 10;

    /** The name of a node, site or producer, in UTF-8: room for any host name. */
    public static final int NAME_BYTES_MAX = 255;

    /** Each has metrics of its own, and every member keeps them all in memory. */
    public static final int PRODUCERS_MAX = 1024;

    /** Each prefix has a count of its usage, which every write under it updates. */
    public static final int PRODUCER_PREFIXES_MAX = 256;

    private Limits() {}
}
