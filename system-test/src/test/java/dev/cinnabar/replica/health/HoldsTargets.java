package dev.cinnabar.replica.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Scratch;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.HexFormat;
import java.util.List;

/** The file of a replica's own holds. */
public final class HoldsTargets {
    private HoldsTargets() {}

    public static List<Target> all() {
        return List.of(new Target(
                "holds-file",
                () -> Arbitrary.many(8, HoldsTargets::lines),
                lines -> Oracle.parse(new HoldsFile(Scratch.facts("holds", lines))::read, ErrorCode.DAMAGED)
                        .accepted()));
    }

    private static byte[] lines(Arbitrary any) {
        var holds = new ByteWriter();
        any.of(RolloutState.class).writeTo(holds);
        return "format=1\ndatabase=%s\nholds=%s\n"
                .formatted(any.of(DatabaseId.class), HexFormat.of().formatHex(holds.toBytes()))
                .getBytes(UTF_8);
    }
}
