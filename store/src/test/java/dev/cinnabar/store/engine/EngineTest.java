package dev.cinnabar.store.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.cinnabar.core.CinnabarException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EngineTest {
    private static final Table TABLE = new Table("rows", Table.Access.LOOKUP);
    /** Around the places where LMDB's keys are cut, and up to the longest that the history table has. */
    private static final int[] LENGTHS = {1, 2, 476, 477, 478, 511, 512, 953, 954, 955, 1024, 2058};

    @TempDir
    Path temp;

    @ParameterizedTest
    @EnumSource(EngineKind.class)
    void behavesAsASortedMapWhateverTheLengthOfItsKeys(EngineKind kind) {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        var random = new Random(seed);
        var model = new TreeMap<byte[], byte[]>(Arrays::compareUnsigned);
        try (Engine engine = open(kind, true)) {
            for (int round = 0; round < 200; round++) {
                var batch = new Batch();
                for (int i = 0; i < 10; i++) {
                    byte[] key = key(random);
                    byte[] existing = model.ceilingKey(key);
                    if (existing != null && random.nextInt(5) < 2) {
                        batch.delete(TABLE, existing);
                        model.remove(existing);
                    } else {
                        model.put(key, ("v" + random.nextInt()).getBytes(UTF_8));
                        batch.put(TABLE, key, model.get(key));
                    }
                }
                engine.write(batch);
                byte[] from = key(random);
                byte[] until = key(random);
                assertThat(engine.get(TABLE, from)).isEqualTo(model.get(from));
                List<byte[]> some = List.of(until, model.lastKey(), from, model.firstKey());
                assertThat(engine.getNeighbours(TABLE, some, random.nextInt(200_000)))
                        .containsExactlyElementsOf(some.stream().map(model::get).toList());
                var found = new ArrayList<String>();
                engine.scan(TABLE, from, until, (key, value) -> found.add(show(key, value)));
                var expected = new ArrayList<String>();
                model.tailMap(from).forEach((key, value) -> {
                    if (Arrays.compareUnsigned(key, until) < 0) expected.add(show(key, value));
                });
                assertThat(found).isEqualTo(expected);
            }
            assertThat(engine.getAll(TABLE, List.copyOf(model.keySet()))).containsExactlyElementsOf(model.values());
        }
    }

    @ParameterizedTest
    @EnumSource(EngineKind.class)
    void aSnapshotServesManyThreadsWhileTheEngineGrows(EngineKind kind) {
        byte[] key = {1};
        var large = new byte[1 << 20];
        new Random(1).nextBytes(large);
        try (Engine engine = open(kind, true)) {
            engine.write(new Batch().put(TABLE, key, key));
            try (Engine.Snapshot before = engine.snapshot()) {
                var growing = CompletableFuture.runAsync(
                        () -> {
                            for (byte i = 0; i < 80; i++) engine.write(new Batch().put(TABLE, new byte[] {i}, large));
                        },
                        work -> new Thread(work).start());
                Runnable reading = () -> {
                    while (!growing.isDone())
                        assertThat(before.getAll(TABLE, List.of(key, new byte[] {2})))
                                .containsExactly(key, null);
                };
                Stream.generate(() -> CompletableFuture.runAsync(reading, work -> new Thread(work).start()))
                        .limit(3)
                        .toList()
                        .forEach(CompletableFuture::join);
                growing.join();
                assertThat(before.get(TABLE, key)).isEqualTo(key);
            }
        }
        try (Engine engine = open(kind, false)) {
            assertThat(engine.get(TABLE, new byte[] {79})).isEqualTo(large);
        }
    }

    @Test
    void noAlteredOrDroppedRowOfLmdbPassesForAbsence() throws IOException {
        List<byte[]> keys = IntStream.range(0, 2000)
                .mapToObj(i -> "key-%05d".formatted(i).getBytes(UTF_8))
                .toList();
        try (Engine engine = open(EngineKind.LMDB, true)) {
            var batch = new Batch();
            keys.forEach(key -> batch.put(TABLE, key, key));
            engine.write(batch);
        }
        Path file = temp.resolve("engine").resolve(LmdbEngine.DATA_FILE);
        byte[] sound = Files.readAllBytes(file);
        // A stored key follows its place. Those that no value follows are in a branch page.
        List<MatchResult> stored = Pattern.compile("\1key-\\d{5}(key)?")
                .matcher(new String(sound, ISO_8859_1))
                .results()
                .toList();
        List<MatchResult> chosen = IntStream.range(0, stored.size())
                .filter(i -> i % 97 == 0 || stored.get(i).group(1) == null)
                .mapToObj(stored::get)
                .toList();
        assertThat(chosen).anyMatch(match -> match.group(1) == null);

        for (MatchResult match : chosen) {
            for (int change : new int[] {-1, 1}) checkWith(sound, match.start() + 1, change, keys);
            // A leaf's header says where its list of rows ends, so this drops its last two.
            if (match.group(1) != null) checkWith(sound, match.start() / 4096 * 4096 + 12, -4, keys);
        }
    }

    /** With one number changed, each key must read right or fail. */
    private void checkWith(byte[] sound, int place, int change, List<byte[]> keys) throws IOException {
        var damaged = ByteBuffer.wrap(sound.clone()).order(ByteOrder.LITTLE_ENDIAN);
        damaged.putShort(place, (short) (damaged.getShort(place) + change));
        Files.write(temp.resolve("engine").resolve(LmdbEngine.DATA_FILE), damaged.array());
        try (Engine engine = open(EngineKind.LMDB, false);
                Engine.Snapshot rows = engine.snapshot()) {
            for (byte[] key : keys) {
                Throwable failure =
                        catchThrowable(() -> assertThat(rows.get(TABLE, key)).isEqualTo(key));
                if (failure != null) assertThat(failure).isInstanceOf(CinnabarException.class);
            }
        }
    }

    private Engine open(EngineKind kind, boolean create) {
        return kind.open(temp.resolve("engine"), List.of(TABLE), 8 << 20, create, thrownToo -> {});
    }

    /** Mostly zeros, so that keys share long stems and are each other's prefixes. */
    private static byte[] key(Random random) {
        var key = new byte[LENGTHS[random.nextInt(LENGTHS.length)]];
        for (int i = random.nextInt(3); i > 0; i--)
            key[Math.min(key.length, LENGTHS[random.nextInt(LENGTHS.length)]) - 1] = (byte) (127 * random.nextInt(3));
        return key;
    }

    private static String show(byte[] key, byte[] value) {
        return key.length + " " + Arrays.hashCode(key) + " " + new String(value, UTF_8);
    }
}
