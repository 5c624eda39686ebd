package dev.cinnabar.store.read;

import static dev.cinnabar.systemtest.fuzz.Oracle.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.store.RealMachine;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.Base64;
import java.util.List;

/** The cursor of a listing, which comes back from a client. */
public final class CursorTargets {
    private static final DatabaseId DATABASE = new DatabaseId(1, 2);

    private CursorTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target("cursor", () -> Arbitrary.many(8, CursorTargets::cursor), CursorTargets::isWellFormed));
    }

    private static byte[] cursor(Arbitrary any) {
        var out = new ByteWriter();
        DATABASE.writeTo(out);
        out.i64(any.of(Long.class)).varLong(1).varLong(4).key(any.of(Key.class));
        return out.list(List.of(3L, 4L), (index, to) -> to.varLong(index)).toBytes();
    }

    /** No cursor was issued here, so the best that one can be is expired. */
    private static boolean isWellFormed(byte[] input) throws Exception {
        refusal(new String(input, UTF_8));
        byte[] checked = new ByteWriter().raw(input).toCheckedBytes();
        return refusal(Base64.getUrlEncoder().withoutPadding().encodeToString(checked))
                .startsWith("GONE");
    }

    private static String refusal(String cursor) throws Exception {
        var resumed = Oracle.parse(
                () -> new Cursors(new RealMachine()).resume(cursor, DATABASE, 0),
                ErrorCode.BAD_REQUEST,
                ErrorCode.WRONG_DATABASE,
                ErrorCode.GONE);
        require(!resumed.accepted(), "it resumed a cursor that it never issued");
        return resumed.refusal();
    }
}
