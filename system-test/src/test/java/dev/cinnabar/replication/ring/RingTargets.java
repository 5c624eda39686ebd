package dev.cinnabar.replication.ring;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Scratch;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The file in which a node remembers its ring. */
public final class RingTargets {
    private RingTargets() {}

    public static List<Target> all() {
        return List.of(new Target(
                "ring-file",
                Codec.texts(
                        "format=1\ndelay=600000\ninherited=0\nmember.00000000000000ff=5 r:7411\nupstreams=r:7411\n"),
                lines -> Oracle.parse(
                                () -> RingFile.read(Scratch.facts("ring", lines).getParent()), ErrorCode.CANNOT_START)
                        .accepted()));
    }
}
