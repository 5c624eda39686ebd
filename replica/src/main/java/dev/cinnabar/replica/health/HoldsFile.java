package dev.cinnabar.replica.health;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A replica's own holds on disk. They lie beside its state, so that a fresh copy does not end them. */
record HoldsFile(Path path) {
    //   Facts: database=the id whose indexes they name, holds=a RolloutState in hex
    record Contents(@Nullable DatabaseId database, RolloutState holds) {
        static final Contents NONE = new Contents(null, RolloutState.INITIAL);
    }

    Contents read() {
        try {
            return Facts.read(path, HoldsFile::decode).orElse(Contents.NONE);
        } catch (IOException e) {
            throw failure("read", e);
        }
    }

    void write(Contents contents) {
        var holds = new ByteWriter();
        contents.holds().writeTo(holds);
        String hex = HexFormat.of().formatHex(holds.toBytes());
        DatabaseId database = contents.database();
        try {
            Facts.write(
                    path,
                    database == null ? Map.of("holds", hex) : Map.of("database", database.toString(), "holds", hex));
        } catch (IOException e) {
            throw failure("write", e);
        }
    }

    private static Contents decode(Map<String, String> facts) {
        byte[] holds = HexFormat.of().parseHex(facts.getOrDefault("holds", ""));
        return new Contents(
                DatabaseId.parse(facts.getOrDefault("database", "")).orElse(null),
                RolloutState.read(new ByteReader(holds, "the file of a replica's own holds")));
    }

    private CinnabarException failure(String verb, IOException cause) {
        return new CinnabarException(
                ErrorCode.UNAVAILABLE,
                "cannot %s %s (%s); check its disk and permissions"
                        .formatted(verb, path, CinnabarException.describe(cause)));
    }
}
