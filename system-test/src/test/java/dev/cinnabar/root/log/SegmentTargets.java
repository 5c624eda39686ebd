package dev.cinnabar.root.log;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Checksums;
import dev.cinnabar.systemtest.fuzz.Target;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The reading of a segment of the Raft log after a crash. */
public final class SegmentTargets {
    private static final long FIRST_INDEX = 5;
    private static final int LENGTH_AT = 18;
    private static final int BODY_CRC_AT = 22;
    private static final int HEADER_CRC_AT = 26;

    private SegmentTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target("raft-segment", () -> Arbitrary.many(16, SegmentTargets::segment), SegmentTargets::recover));
    }

    private static byte[] segment(Arbitrary any) {
        var out = new ByteWriter();
        long index = FIRST_INDEX;
        for (byte[] body : any.list(byte[].class)) {
            out.raw(Header.of(index % 2 == 0, index, index - 1, body).encode()).raw(body);
            index++;
        }
        return out.raw(new byte[Header.BYTES]).toBytes();
    }

    private static boolean recover(byte[] input) {
        Recovery found = Recovery.of(repaired(input), FIRST_INDEX);
        int end = found.offsets().get(found.offsets().size() - 1);
        require(end <= input.length, "an entry ends after the file");
        requireSame(
                new Recovery(found.offsets(), found.configurations(), false),
                Recovery.of(Arrays.copyOf(input, end), FIRST_INDEX),
                "what it kept does not recover as it is");
        if (end > 0) {
            requireSame(
                    found.offsets().subList(0, found.offsets().size() - 1),
                    Recovery.of(Arrays.copyOf(input, end - 1), FIRST_INDEX).offsets(),
                    "a torn end does not cost exactly the last entry");
        }
        return !found.damaged();
    }

    private static byte[] repaired(byte[] bytes) {
        for (int at = 0; at + Header.BYTES <= bytes.length && bytes[at] != 0; ) {
            int length = ByteBuffer.wrap(bytes).getInt(at + LENGTH_AT);
            boolean whole = length >= 0 && length <= bytes.length - at - Header.BYTES;
            if (whole) Checksums.put(bytes, at + Header.BYTES, length, at + BODY_CRC_AT);
            Checksums.put(bytes, at, HEADER_CRC_AT, at + HEADER_CRC_AT);
            if (!whole) break;
            at += Header.BYTES + length;
        }
        return bytes;
    }
}
