package dev.cinnabar.replication.ring;

import static java.util.stream.Collectors.joining;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * A data directory's file {@code ring}. A node outside the delayed rings has none.
 *
 * @param ownMillis the {@code --delay} of the node's last start
 * @param upstreams its {@code --upstream}, as {@link #describe} gives it
 */
record RingFile(long ownMillis, String upstreams, Ring.Memory memory) {
    // As Facts:   delay=MILLIS   inherited=MILLIS   upstreams=ADDR,…   and for each member, member.ID=MILLIS ADDR
    private static final String NAME = "ring";
    private static final String MEMBER = "member.";

    static RingFile read(Path data) {
        Path file = data.resolve(NAME);
        try {
            return Facts.read(file, RingFile::of).orElseGet(() -> of(Map.of()));
        } catch (IOException | CinnabarException e) {
            throw new CinnabarException(
                    ErrorCode.CANNOT_START,
                    "cannot read %s; remove it, and start the node while an upstream in its ring is up".formatted(file),
                    e);
        }
    }

    private static RingFile of(Map<String, String> facts) {
        var members = new HashMap<Long, Ring.Member>();
        facts.forEach((name, value) -> {
            if (!name.startsWith(MEMBER)) return;
            String[] parts = value.split(" ", 2);
            if (parts.length < 2) throw new IllegalArgumentException(name + " has no address");
            members.put(
                    HexFormat.fromHexDigitsToLong(name.substring(MEMBER.length())),
                    new Ring.Member(Long.parseLong(parts[0]), Address.Tcp.parse(parts[1])));
        });
        return new RingFile(
                Long.parseLong(facts.getOrDefault("delay", "0")),
                facts.getOrDefault("upstreams", ""),
                new Ring.Memory(Long.parseLong(facts.getOrDefault("inherited", "0")), members));
    }

    static String describe(List<Address.Tcp> upstreams) {
        return upstreams.stream().map(Address.Tcp::toString).sorted().collect(joining(","));
    }

    /** For a start with these flags. The ring above is forgotten if {@code --upstream} has changed and names none of it. */
    RingFile startedWith(long delayMillis, List<Address.Tcp> configured) {
        boolean moved = !upstreams.equals(describe(configured))
                && memory.members().values().stream().noneMatch(member -> configured.contains(member.address()));
        return new RingFile(delayMillis, describe(configured), moved ? Ring.Memory.NONE : memory);
    }

    void write(Path data) throws IOException {
        if (ownMillis == 0 && memory.equals(Ring.Memory.NONE)) {
            DurableFiles.delete(data.resolve(NAME));
            return;
        }
        var facts = new HashMap<String, String>();
        facts.put("delay", Long.toString(ownMillis));
        facts.put("inherited", Long.toString(memory.inheritedMillis()));
        facts.put("upstreams", upstreams);
        memory.members()
                .forEach((id, member) -> facts.put(
                        MEMBER + HexFormat.of().toHexDigits(id), member.delayMillis() + " " + member.address()));
        Facts.write(data.resolve(NAME), facts);
    }
}
