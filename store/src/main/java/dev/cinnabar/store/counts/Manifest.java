package dev.cinnabar.store.counts;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a spool knows besides its rows. A change is made to a copy, which counts once it is on disk; so a batch and
 * its sender's mark are taken together or not at all.
 *
 * <pre>
 * format u8 | id i64 | since var | next number var | has a loss bool | [period] | runs | parcels | marks | crc
 *
 * parcel   run | receiver's node i64 | receiver's spool i64 | first number var | sealed var
 * mark     sender i64 | number var | heard var
 * </pre>
 */
final class Manifest {
    /** A run that belongs to one receiver. Each page's number is {@code firstNumber} plus its offset in the file. */
    record Parcel(Run run, Spool.Receiver receiver, long firstNumber, long sealedMillis) {
        void writeTo(ByteWriter out) {
            run.writeTo(out);
            out.i64(receiver.node()).i64(receiver.spool()).varLong(firstNumber).varLong(sealedMillis);
        }

        static Parcel read(ByteReader in) {
            return new Parcel(Run.read(in), new Spool.Receiver(in.i64(), in.i64()), in.varLong(), in.varLong());
        }
    }

    /** The highest number that was taken from a sender, and when. */
    record Mark(long sender, long number, long heardMillis) {
        void writeTo(ByteWriter out) {
            out.i64(sender).varLong(number).varLong(heardMillis);
        }

        static Mark read(ByteReader in) {
            return new Mark(in.i64(), in.varLong(), in.varLong());
        }
    }

    private static final int FORMAT = 1;

    final long id;
    final long sinceMillis;
    /** Offered to nobody yet, oldest first. */
    final List<Run> waiting = new ArrayList<>();
    /** Oldest first, and at most one for each node. */
    final List<Parcel> parcels = new ArrayList<>();

    final Map<Long, Mark> marks = new HashMap<>();
    long nextNumber = 1;
    /** What has been given up since the last parcel was sealed. */
    @Nullable
    Period lost;

    Manifest(long id, long sinceMillis) {
        this.id = id;
        this.sinceMillis = sinceMillis;
    }

    Manifest copy() {
        var copy = new Manifest(id, sinceMillis);
        copy.waiting.addAll(waiting);
        copy.parcels.addAll(parcels);
        copy.marks.putAll(marks);
        copy.nextNumber = nextNumber;
        copy.lost = lost;
        return copy;
    }

    List<Run> runs() {
        return Stream.concat(parcels.stream().map(Parcel::run), waiting.stream())
                .toList();
    }

    /** Removes a run, wherever it is, and leaves a gap in its place. */
    void giveUp(Run run) {
        if (waiting.remove(run) || parcels.removeIf(parcel -> parcel.run().equals(run)))
            lost = run.period().and(lost);
    }

    byte[] encode() {
        var out = new ByteWriter().u8(FORMAT).i64(id).varLong(sinceMillis).varLong(nextNumber);
        out.bool(lost != null);
        if (lost != null) lost.writeTo(out);
        return out.list(waiting, Run::writeTo)
                .list(parcels, Parcel::writeTo)
                .list(marks.values(), Mark::writeTo)
                .toCheckedBytes();
    }

    static Manifest decode(byte[] bytes) {
        ByteReader in = ByteReader.checked(bytes, "the manifest of the counts");
        in.requireFormat(FORMAT);
        var manifest = new Manifest(in.i64(), in.varLong());
        manifest.nextNumber = in.varLong();
        if (in.bool()) manifest.lost = Period.read(in);
        manifest.waiting.addAll(in.list(Integer.MAX_VALUE, Run::read));
        manifest.parcels.addAll(in.list(Integer.MAX_VALUE, Parcel::read));
        in.list(Integer.MAX_VALUE, Mark::read).forEach(mark -> manifest.marks.put(mark.sender(), mark));
        return manifest;
    }
}
