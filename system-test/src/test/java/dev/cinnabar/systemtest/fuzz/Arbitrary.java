package dev.cinnabar.systemtest.fuzz;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.chunk.Chunker;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.replication.wire.LogMessage;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes valid values of records from their components, taking each kind of a sealed type in turn. So a new message or
 * field is fuzzed without a change here, unless its parts must agree with each other.
 */
public final class Arbitrary {
    private final Random random = new Random(1);
    private final Map<Class<?>, Integer> turns = new HashMap<>();
    private int keys;

    private final Map<Class<?>, Supplier<?>> makers = Map.ofEntries(
            Map.entry(boolean.class, random::nextBoolean),
            // Small powers of two are valid as counts of shards and of hops too.
            Map.entry(int.class, () -> 1 << random.nextInt(5)),
            Map.entry(long.class, this::number),
            Map.entry(Long.class, this::number),
            Map.entry(byte[].class, this::bytes),
            Map.entry(String.class, () -> "name-" + random.nextInt(10)),
            Map.entry(Duration.class, () -> Duration.ofSeconds(1 + random.nextInt(10_000))),
            Map.entry(Instant.class, () -> Instant.ofEpochMilli(number())),
            Map.entry(Address.Tcp.class, () -> new Address.Tcp(random.nextBoolean() ? "::1" : "root-1", 7410)),
            // They ascend, as rows must.
            Map.entry(Key.class, () -> Key.of("key/%04d".formatted(keys++))),
            Map.entry(Prefixes.class, () -> new Prefixes(list(byte[].class))),
            Map.entry(Chunk.class, () -> Chunk.of(bytes())),
            Map.entry(Op.Put.class, this::put),
            Map.entry(Row.class, () -> row(put())),
            Map.entry(LogRecord.class, () -> LogRecord.encode(of(Transaction.class))),
            Map.entry(WriteRequest.class, this::request),
            Map.entry(LogMessage.PackedRows.class, () -> LogMessage.PackedRows.of(of(LogMessage.Rows.class))),
            Map.entry(ValueMessage.Prefetch.Named.class, this::prefetched));

    private Arbitrary() {}

    /** The same values at every call. */
    public static <T> List<T> many(int count, Function<Arbitrary, T> maker) {
        var any = new Arbitrary();
        return Stream.generate(() -> maker.apply(any)).limit(count).toList();
    }

    public <T> T of(Class<T> type) {
        return type.cast(make(type));
    }

    public <T> List<T> list(Class<T> type) {
        return Stream.generate(() -> of(type)).limit(random.nextInt(4)).toList();
    }

    public Row row(Op.Put put) {
        byte[] stored = put.chunks() == null ? put.body() : put.chunks().encode();
        return new Row(
                put.key(), put.entryAt(number()), new StoredValue(number(), "dns", stored, put.chunks() != null));
    }

    private Object make(Type wanted) {
        if (wanted instanceof ParameterizedType generic) {
            Type[] parts = generic.getActualTypeArguments();
            if (generic.getRawType().equals(Map.class)) return Map.of(make(parts[0]), make(parts[1]));
            if (generic.getRawType().equals(Optional.class)) return Optional.of(make(parts[0]));
            return list((Class<?>) parts[0]);
        }
        var type = (Class<?>) wanted;
        if (makers.containsKey(type)) return makers.get(type).get();
        if (type.isEnum()) return inTurn(type, List.of(type.getEnumConstants()));
        if (type.isSealed()) return make(inTurn(type, kinds(type).toList()));
        if (type.isRecord()) return construct(type);
        throw new IllegalArgumentException("cannot make a " + type.getName() + "; add a maker for it");
    }

    private Object construct(Class<?> type) {
        RecordComponent[] components = type.getRecordComponents();
        Object[] arguments = Stream.of(components)
                .map(part -> part.getAnnotatedType().isAnnotationPresent(Nullable.class) && random.nextInt(3) == 0
                        ? null
                        : make(part.getGenericType()))
                .toArray();
        try {
            Constructor<?> canonical = type.getDeclaredConstructor(
                    Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new));
            canonical.setAccessible(true);
            return canonical.newInstance(arguments);
        } catch (ReflectiveOperationException e) {
            throw new IllegalArgumentException("cannot make a " + type.getName() + "; add a maker for it", e);
        }
    }

    private static Stream<Class<?>> kinds(Class<?> type) {
        return type.isSealed() ? Stream.of(type.getPermittedSubclasses()).flatMap(Arbitrary::kinds) : Stream.of(type);
    }

    private <T> T inTurn(Class<?> type, List<T> choices) {
        return choices.get(turns.merge(type, 1, Integer::sum) % choices.size());
    }

    private long number() {
        return 1 + random.nextLong(1L << random.nextInt(39));
    }

    private byte[] bytes() {
        var bytes = new byte[1 + random.nextInt(12)];
        random.nextBytes(bytes);
        return bytes;
    }

    private Op.Put put() {
        long deadline = random.nextBoolean() ? Entry.NO_DEADLINE : number();
        if (random.nextInt(6) > 0) return Op.Put.of(of(Key.class), bytes(), random.nextInt(3) - 1, deadline);
        var chunk = new ChunkRef(of(Digest.class), Chunker.CHUNK_BYTES_MAX);
        List<ChunkRef> chunks = Collections.nCopies(Limits.INLINE_BYTES_MAX / chunk.length() + 1, chunk);
        return Op.Put.of(of(Key.class), new ChunkList(of(Digest.class), chunks), 0, deadline);
    }

    private WriteRequest request() {
        Op.Put expiring = put();
        List<Op> ops =
                Stream.concat(list(Op.class).stream(), Stream.of(expiring)).toList();
        return new WriteRequest(list(Condition.class), ops)
                .expiring(Map.of(expiring.key(), of(Expiry.class)))
                .by(of(Author.class), of(String.class))
                .moving(random.nextBoolean() ? of(PositionMove.class) : null);
    }

    private ValueMessage.Prefetch.Named prefetched() {
        byte[] value = bytes();
        return new ValueMessage.Prefetch.Named(new ValueRef(of(Key.class), number(), value.length, number()), value);
    }
}
