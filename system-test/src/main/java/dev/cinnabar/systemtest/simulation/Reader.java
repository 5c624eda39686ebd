package dev.cinnabar.systemtest.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.systemtest.simulation.world.World;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads from nodes in each of the ways that a gateway does, and shows every answer to the {@link Referee}. */
final class Reader {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final Key NEVER_WRITTEN = Key.of("never");

    private final World world;
    private final Model model;
    private final Keys keys;
    private final Referee referee;
    private final Census census;
    private final KeySlices slices = new KeySlices();

    Reader(World world, Model model, Keys keys, Referee referee, Census census) {
        this.world = world;
        this.model = model;
        this.keys = keys;
        this.referee = referee;
        this.census = census;
    }

    void readAnyhow(Server.Life life, List<Key> wanted) {
        Head root = model.current().last().head();
        Reads reads = life.node.reads();
        switch ((int) world.between(0, 19)) {
            case 0 -> list(life, world.anyOf(Keys.PREFIXES), world.oneIn(2), null, null);
            case 1 -> readAfter(life, reads.awaitConsistent(PATIENCE), model.place(root), Occurrence.CONSISTENT_READ);
            case 2 -> {
                // An index means nothing in another database, so a client would first ask which this is.
                if (life.head != null && life.head.database().equals(root.database()))
                    readAfter(
                            life,
                            reads.awaitIndex(root.index(), PATIENCE),
                            model.place(root),
                            Occurrence.MIN_INDEX_READ);
            }
            case 3 -> referee.staleness(life);
            case 4 -> read(life, List.of(keys.any(), NEVER_WRITTEN), 0, () -> {});
            default -> read(life, wanted, 0, () -> {});
        }
    }

    /** The answer must show {@code leastPlace} or a later one. {@code onAnswer} does not run after an error. */
    void read(Server.Life life, List<Key> wanted, long leastPlace, Runnable onAnswer) {
        long floor = Math.max(leastPlace, referee.floor(life));
        if (readFromMemory(life, wanted, floor)) {
            onAnswer.run();
            return;
        }
        Duty duty = Duty.toRead(life, wanted, model);
        await(life, life.node.reads().read(wanted), duty, result -> {
            if (!life.server.role.holdsAllValues() && duty.stands()) census.add(Occurrence.OWED_READ);
            var seen = new ArrayList<Referee.@Nullable Seen>();
            for (Item item : result.items()) {
                seen.add(item == null ? null : new Referee.Seen(item.version(), item.flags(), item.value()));
                if (item != null) census.add(Occurrence.valueOf(item.tier().name()));
            }
            check(life, floor, result.database(), result.index(), wanted, seen);
            onAnswer.run();
        });
    }

    private void readAfter(Server.Life life, CompletableFuture<Void> wait, long leastPlace, Occurrence kind) {
        await(life, wait, Duty.NONE, reached -> read(life, keys.some(3), leastPlace, () -> census.add(kind)));
    }

    private boolean readFromMemory(Server.Life life, List<Key> wanted, long floor) {
        var request = new ByteWriter();
        wanted.forEach(key -> request.raw(key.bytes()));
        slices.reset(request.toBytes());
        int offset = 0;
        for (Key key : wanted) {
            slices.add(offset, key.length());
            offset += key.length();
        }
        var hits = new Hits(wanted.size());
        long index = life.node.reads().readFromMemory(slices, hits);
        if (index == Reads.NOT_IN_MEMORY) return false;
        census.add(Occurrence.MEMORY_READ);
        check(life, floor, requireNonNull(life.head).database(), index, wanted, hits.seen);
        return true;
    }

    private void check(
            Server.Life life,
            long floor,
            DatabaseId database,
            long index,
            List<Key> wanted,
            List<Referee.@Nullable Seen> seen) {
        world.tell(life.server.toString(), () -> "reads at index " + index + ":" + describe(wanted, seen));
        Model.State state = referee.shown(life, floor, database, index);
        if (state == null) return;
        if (wanted.size() > 1) census.add(Occurrence.MULTI_KEY_READ);
        for (int i = 0; i < wanted.size(); i++) referee.exact(life, state, wanted.get(i), seen.get(i));
    }

    /** All pages must show the state of the first, which is {@code listed}, and together all its keys under the prefix. */
    private void list(
            Server.Life life, String prefix, boolean withValues, @Nullable Page last, Model.@Nullable State listed) {
        var request = new ListRequest(prefix.getBytes(UTF_8), 6, last == null ? null : last.cursor(), withValues);
        long floor = referee.floor(life);
        // A cursor may expire, but the keys alone need no value.
        Duty duty = last == null && !withValues ? Duty.toRead(life, List.of(), model) : Duty.NONE;
        await(life, life.node.reads().list(request), duty, page -> {
            world.tell(life.server.toString(), () -> "lists " + page.items().size() + " keys at index " + page.index());
            Model.State state = listed != null ? listed : referee.shown(life, floor, page.database(), page.index());
            if (state == null) return;
            census.add(Occurrence.LISTING_PAGE);
            Key after = last == null
                    ? Key.of(prefix)
                    : last.items().get(last.items().size() - 1).key();
            List<Key> right = state.values().tailMap(after, false).keySet().stream()
                    .filter(key -> key.startsWith(request.prefix()))
                    .limit(page.cursor() == null ? Long.MAX_VALUE : request.limit())
                    .toList();
            if (page.index() != state.head().index()
                    || !page.items().stream().map(Page.Listed::key).toList().equals(right))
                world.fail("%s listed other keys than those of index %d"
                        .formatted(life.server, state.head().index()));
            for (Page.Listed item : page.items()) {
                byte[] value = withValues ? requireNonNull(item.value()) : null;
                referee.exact(
                        life,
                        state,
                        item.key(),
                        new Referee.Seen(item.entry().version(), item.entry().flags(), value));
            }
            if (page.cursor() == null) return;
            world.after(world.between(0, World.SECOND / 4), () -> {
                if (life.isResponsive()) list(life, prefix, withValues, page, state);
            });
        });
    }

    /** A client hears nothing more from a process that has gone. */
    private <T> void await(Server.Life life, CompletableFuture<T> answer, Duty duty, Consumer<T> check) {
        life.readsUnderWay++;
        var unused = answer.whenComplete((result, failure) -> {
            life.readsUnderWay--;
            if (!life.machine.isAlive()) return;
            try {
                if (failure == null) {
                    check.accept(result);
                } else {
                    world.tell(life.server.toString(), () -> "fails a read: " + CinnabarException.describe(failure));
                    referee.failed(life, failure, duty.stands());
                }
            } catch (RuntimeException e) {
                world.fail(life.server + " gave an answer that makes no sense", e);
            }
        });
    }

    private static String describe(List<Key> wanted, List<Referee.@Nullable Seen> seen) {
        var text = new StringBuilder();
        for (int i = 0; i < wanted.size(); i++) {
            Referee.Seen one = seen.get(i);
            text.append(' ').append(Keys.name(wanted.get(i))).append(one == null ? " absent" : "@" + one.version());
        }
        return text.toString();
    }

    private static final class Hits implements HitSink {
        final List<Referee.@Nullable Seen> seen;

        Hits(int keys) {
            seen = new ArrayList<>(Collections.nCopies(keys, null));
        }

        @Override
        public boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length) {
            var bytes = new byte[length];
            memory.get(offset, bytes);
            seen.set(position, new Referee.Seen(version, flags, bytes));
            return true;
        }

        @Override
        public void restart() {
            Collections.fill(seen, null);
        }
    }
}
