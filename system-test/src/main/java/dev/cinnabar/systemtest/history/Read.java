package dev.cinnabar.systemtest.history;

import java.util.List;
import java.util.Map;

/**
 * A read that was answered. One that got an error says nothing about the database, and is not recorded.
 *
 * @param run which of the node's processes answered, counted from 1; 0 if it was restarted meanwhile
 * @param keys those that were asked for, or that a listing covers; any that is not in {@code found} was called absent
 */
public record Read(
        Call call,
        int run,
        Form form,
        boolean consistent,
        long minIndex,
        List<String> keys,
        Map<String, Item> found,
        long index)
        implements Operation {
    public enum Form {
        HTTP_GET,
        HTTP_MULTI_GET,
        HTTP_LIST,
        MEMCACHED_GET,
        MEMCACHED_MULTI_GET
    }

    public record Item(String value, long version) {}
}
