package dev.cinnabar.systemtest.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Target;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** A root in memory. Text stands for bytes, one for each character. */
final class MemoryTarget implements Target {
    /** {@code values} are all that there were afterwards. */
    record Commit(String from, String to, Map<String, String> values) {}

    private final Map<String, Op.Put> puts = new TreeMap<>();
    private final List<Commit> commits = new ArrayList<>();
    private String position = "";
    private int commitsUntilFailure = -1;

    @Override
    public synchronized String position() {
        return position;
    }

    @Override
    public synchronized void commit(List<Op> ops, String from, String to) throws Overtaken {
        if (Thread.currentThread().isInterrupted() || commitsUntilFailure-- == 0)
            throw new IllegalStateException("killed");
        if (!from.equals(position)) throw new Overtaken();
        for (Op op : ops) {
            String key = new String(op.key().bytes(), ISO_8859_1);
            if (op instanceof Op.Put put) puts.put(key, put);
            else puts.remove(key);
        }
        position = to;
        commits.add(new Commit(from, to, values()));
    }

    /** Its pages are tiny and slow, so that even a small clear takes several transactions. */
    @Override
    public <E extends Exception> void keys(byte[] prefix, Pages<E> pages) throws Overtaken, E {
        List<Key> keys = values().keySet().stream()
                .map(key -> Key.of(key.getBytes(ISO_8859_1)))
                .filter(key -> key.startsWith(prefix))
                .toList();
        for (int at = 0; at < keys.size(); at += 3) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(12));
            pages.accept(keys.subList(at, Math.min(at + 3, keys.size())));
        }
    }

    synchronized Map<String, String> values() {
        var values = new TreeMap<String, String>();
        puts.forEach((key, put) -> values.put(key, new String(put.body(), ISO_8859_1)));
        return values;
    }

    synchronized Op.Put put(String key) {
        return puts.get(key);
    }

    synchronized List<Commit> commits() {
        return List.copyOf(commits);
    }

    synchronized void forget() {
        position = "";
    }

    /** The commit after so many more stops its bridge. */
    synchronized void failAfter(int more) {
        commitsUntilFailure = more;
    }
}
