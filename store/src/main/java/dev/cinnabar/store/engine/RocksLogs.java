package dev.cinnabar.store.engine;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.zip.CRC32C;

/**
 * Checks RocksDB's manifest and write-ahead logs before RocksDB reads them, because it acts on a record's header before
 * it has checked the record. It takes a length that points past the end for a torn write, and so may open without the
 * tables that the rest of the manifest names. And it loops for ever on a type that belongs in a reused file.
 *
 * <pre>
 * Both are blocks of 32 KiB, and no record crosses into the next. Little-endian:
 * masked CRC-32C of type and body u32 | length u16 | type u8 | body
 * </pre>
 */
final class RocksLogs {
    private static final int BLOCK_BYTES = 32 << 10;
    private static final int LENGTH_AT = 4;
    private static final int TYPE_AT = 6;
    private static final int HEADER_BYTES = 7;
    /** No file is reused here. */
    private static final Set<Integer> REUSED_TYPES = Set.of(5, 6, 7, 8, 11, 131);

    /** From best to worst. An end that a crash has torn is sound. */
    private enum Health {
        SOUND,
        BAD_RECORD,
        BAD_TYPE
    }

    private RocksLogs() {}

    /** What is missing is left to RocksDB, and so is a bad record in a write-ahead log, at which it rightly stops. */
    static void check(Path directory, Failures failures) {
        Path current = directory.resolve("CURRENT");
        if (!Files.exists(current)) return;
        try (var files = Files.newDirectoryStream(directory)) {
            String manifest =
                    Files.readString(current, StandardCharsets.ISO_8859_1).strip();
            for (Path file : files) {
                String name = file.getFileName().toString();
                boolean damaged = name.equals(manifest)
                        ? healthOf(file) != Health.SOUND
                        : name.matches("\\d+\\.log") && healthOf(file) == Health.BAD_TYPE;
                if (damaged) throw failures.damage("open", name + " has a bad record");
            }
        } catch (IOException e) {
            throw failures.trouble("open", e);
        }
    }

    private static Health healthOf(Path file) throws IOException {
        Health worst = Health.SOUND;
        var block = new byte[BLOCK_BYTES];
        try (InputStream in = Files.newInputStream(file)) {
            for (int length; (length = in.readNBytes(block, 0, BLOCK_BYTES)) > 0; ) {
                Health health = healthOf(block, length);
                if (health.compareTo(worst) > 0) worst = health;
            }
        }
        return worst;
    }

    private static Health healthOf(byte[] block, int length) {
        ByteBuffer fields = ByteBuffer.wrap(block).order(ByteOrder.LITTLE_ENDIAN);
        int at = 0;
        while (at + HEADER_BYTES <= length) {
            int checksum = fields.getInt(at);
            int end = at + HEADER_BYTES + fields.getChar(at + LENGTH_AT);
            int type = Byte.toUnsignedInt(block[at + TYPE_AT]);
            // A power cut may leave zeros where a write had begun.
            if (checksum == 0 && end == at + HEADER_BYTES && type == 0) return Health.SOUND;
            if (REUSED_TYPES.contains(type)) return Health.BAD_TYPE;
            if (end > BLOCK_BYTES) return Health.BAD_RECORD;
            if (end > length) return endsSooner(block, at, length, checksum) ? Health.BAD_RECORD : Health.SOUND;
            var crc = new CRC32C();
            crc.update(block, at + TYPE_AT, end - at - TYPE_AT);
            if (masked(crc) != checksum) return Health.BAD_RECORD;
            at = end;
        }
        return Health.SOUND;
    }

    /** Whether the record is whole after all, so that it is not torn, but its length is wrong. */
    private static boolean endsSooner(byte[] block, int at, int length, int checksum) {
        var crc = new CRC32C();
        for (int next = at + TYPE_AT; next < length; next++) {
            crc.update(block[next]);
            if (masked(crc) == checksum) return true;
        }
        return false;
    }

    private static int masked(CRC32C crc) {
        return Integer.rotateRight((int) crc.getValue(), 15) + 0xa282ead8;
    }
}
