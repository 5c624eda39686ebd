package dev.cinnabar.ops.sync;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.JsonLine;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * The files that were made from keys. No other file is ever deleted.
 *
 * @param reloadOwed files have changed since the reload command last succeeded
 */
record Manifest(byte[] prefix, Set<String> files, boolean reloadOwed) {
    //   {"format":1,"prefix":"nginx/","reload_owed":0}
    //   {"file":"sites/shop.conf"}                            a line for each file
    private static final int FORMAT = 1;

    byte[] encode() {
        var text = new StringBuilder();
        text.append(new JsonLine()
                .number("format", FORMAT)
                .bytes("prefix", prefix)
                .number("reload_owed", reloadOwed ? 1 : 0));
        for (String file : files) text.append('\n').append(new JsonLine().text("file", file));
        return text.append('\n').toString().getBytes(UTF_8);
    }

    /** Empty if it is damaged, or of a later release. */
    static Optional<Manifest> decode(byte[] bytes) {
        try {
            List<JsonObject> lines = new String(bytes, UTF_8)
                    .lines()
                    .map(line -> JsonObject.of(line.getBytes(UTF_8)))
                    .toList();
            if (lines.isEmpty() || lines.get(0).number("format") != FORMAT) return Optional.empty();
            var files = new TreeSet<String>();
            lines.stream().skip(1).forEach(line -> files.add(line.text("file").orElse("")));
            if (files.stream().anyMatch(file -> Layout.flawOf(file) != null)) return Optional.empty();
            JsonObject head = lines.get(0);
            return Optional.of(new Manifest(head.bytes("prefix"), files, head.number("reload_owed") != 0));
        } catch (CinnabarException | IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
