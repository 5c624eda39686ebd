package dev.cinnabar.core.write;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Difference;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Works out the one transaction that takes keys back to an earlier state: its values, flags and deadlines.
 *
 * <p>A deadline is absolute, so a value whose own has passed is not brought back. Its key ends up absent, as it would
 * be by now if nobody had written to it.
 */
public final class Revert {
    /**
     * What becomes of one key.
     *
     * @param condition that the key is still as it was seen
     * @param restored the version that is written again; null to delete the key
     * @param expired whether it is deleted because that version's deadline has passed
     */
    public record Undo(Condition condition, @Nullable Entry restored, boolean expired) {
        public Key key() {
            return condition.key();
        }
    }

    private final long nowMillis;
    private final List<Undo> undos = new ArrayList<>();
    private long bytes;
    private long expired;

    public Revert(long nowMillis) {
        this.nowMillis = nowMillis;
    }

    /**
     * Takes in a key that differs, with the state to go back to as {@code before}. Fails with {@code TOO_LARGE} as soon
     * as one transaction cannot hold it all.
     */
    public void add(Difference difference) {
        Entry wanted = difference.before();
        Entry seen = difference.after();
        boolean over =
                wanted != null && wanted.deadlineMillis() != Entry.NO_DEADLINE && wanted.deadlineMillis() <= nowMillis;
        if (over) expired++;
        if (over && seen == null) return;

        Entry restored = over ? null : wanted;
        Key key = difference.key();
        undos.add(new Undo(new Condition(key, seen == null ? Condition.ABSENT : seen.version()), restored, over));
        // Once in the condition, and once in the op.
        bytes += 2L * key.length() + (restored == null ? 0 : restored.length());
        if (undos.size() > Limits.TRANSACTION_OPS_MAX) throw tooLarge(Limits.TRANSACTION_OPS_MAX + " keys");
        if (bytes > Limits.TRANSACTION_BYTES_MAX) throw tooLarge(Limits.TRANSACTION_BYTES_MAX + " bytes");
    }

    public List<Undo> undos() {
        return Collections.unmodifiableList(undos);
    }

    /** Of the transaction's keys and values. */
    public long bytes() {
        return bytes;
    }

    /** How many keys are not restored because their deadlines have passed. */
    public long expired() {
        return expired;
    }

    /** The keys whose earlier values {@link #transaction} needs. */
    public List<Key> restoredKeys() {
        return undos.stream()
                .filter(undo -> undo.restored() != null)
                .map(Undo::key)
                .toList();
    }

    /** {@code values} are those of {@link #restoredKeys}, in order. */
    public WriteRequest transaction(List<byte[]> values) {
        Iterator<byte[]> value = values.iterator();
        var ops = new ArrayList<Op>(undos.size());
        var expiries = new HashMap<Key, Expiry>();
        for (Undo undo : undos) {
            Entry restored = undo.restored();
            if (restored == null) {
                ops.add(new Op.Delete(undo.key()));
                continue;
            }
            ops.add(Op.Put.of(undo.key(), value.next(), restored.flags(), Entry.NO_DEADLINE));
            if (restored.deadlineMillis() != Entry.NO_DEADLINE)
                expiries.put(undo.key(), new Expiry.At(Instant.ofEpochMilli(restored.deadlineMillis())));
        }
        return new WriteRequest(undos.stream().map(Undo::condition).toList(), ops).expiring(expiries);
    }

    private static CinnabarException tooLarge(String limit) {
        return new CinnabarException(
                ErrorCode.TOO_LARGE,
                "this revert is too large for one transaction, which takes at most " + limit
                        + ", so nothing was written; revert narrower prefixes one after another");
    }
}
