package dev.cinnabar.root.raft;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Scratch;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;

/** The small files of a member of the root. */
public final class RaftFileTargets {
    private RaftFileTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target(
                        "vote-file",
                        Codec.texts("format=1\nterm=7\nvote=127.0.0.1:7420\n"),
                        lines -> Oracle.parse(
                                        () -> new VoteFile(Scratch.facts("vote", lines), peer -> true, fault -> {}),
                                        ErrorCode.DAMAGED)
                                .accepted()),
                new Target(
                        "group-file",
                        Codec.texts("format=1\nformer=a group of one\ngroup=--raft 127.0.0.1:7420\n"),
                        lines -> Oracle.parse(() -> Nameplate.read(Scratch.facts("group", lines)), ErrorCode.DAMAGED)
                                .accepted()));
    }
}
