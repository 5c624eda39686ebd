package dev.cinnabar.systemtest.simulation;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.chunk.Chunk;
import dev.cinnabar.core.chunk.ChunkList;
import dev.cinnabar.core.chunk.ChunkRef;
import dev.cinnabar.core.fleet.Fleet;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.log.Transaction;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.replica.ReplicaService;
import dev.cinnabar.replication.NodeContext;
import dev.cinnabar.replication.Parts;
import dev.cinnabar.replication.net.Port;
import dev.cinnabar.replication.serve.Origin;
import dev.cinnabar.replication.wire.Freshness;
import dev.cinnabar.store.Machine;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import dev.cinnabar.store.state.Copy;
import dev.cinnabar.store.state.Retention;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.View;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A root without Raft: a real store, served as a member serves it, in which each transaction is durable at once. */
final class Root implements Node, Origin {
    /** A state, as a backup holds it. */
    record Backup(Head head, List<Row> rows, List<Chunk> chunks) {
        /** For a new database that begins with it. */
        Backup renamed(DatabaseId database) {
            return new Backup(
                    new Head(
                            database, head.index(), head.timeMillis(), head.logHash(), head.stateDigest(), head.keys()),
                    rows,
                    chunks);
        }
    }

    private final Parts parts = new Parts();
    private final Machine machine;
    private final Supplier<RolloutState> orders;
    private final Store store;
    private final ReplicaService service;
    private Head head;

    /** An empty directory is first filled from {@code first}. */
    Root(NodeContext context, Retention retention, Port peer, Backup first, Supplier<RolloutState> orders) {
        this.orders = orders;
        machine = context.machine();
        DataDirectory data = parts.add(DataDirectory.open(context.data(), Role.ROOT), DataDirectory::close);
        store = parts.add(context.openStore(data), Store::close);
        if (store.head() == null) {
            Copy copy = store.startCopy(first.head());
            copy.addChunks(Copy.FOR_ROWS, first.chunks());
            copy.add(first.rows());
            store.finishCopy(copy);
        }
        head = requireNonNull(store.head());
        service = parts.add(new ReplicaService(context, data, store, retention, this, peer), ReplicaService::close);
    }

    /** The transaction that would come next. */
    Transaction next(List<Op> ops) {

        return Transaction.chained(head.logHash(), head.index() + 1, machine.millis(), "", ops);
    }

    /** {@code chunks} are those that it lists. {@code draftedHead} hears where it leads, before any reader can. */
    void commit(Transaction transaction, Collection<Chunk> chunks, Consumer<Head> draftedHead) {
        store.commit(draft -> {
            chunks.forEach(draft.chunks()::add);
            draft.append(LogRecord.encode(transaction));
            draftedHead.accept(draft.head());
        });
        store.sync();
        head = requireNonNull(store.head());
    }

    Backup backUp() {
        try (View view = store.view()) {
            List<Row> rows = view.page(null, true, Integer.MAX_VALUE);
            List<ChunkRef> listed = rows.stream()
                    .filter(row -> row.entry().isChunked())
                    .flatMap(row -> ChunkList.decode(requireNonNull(row.value()).bytes()).chunks().stream())
                    .distinct()
                    .toList();
            return new Backup(view.head(), rows, view.listedChunks(listed));
        }
    }

    @Override
    public Freshness freshness() {
        long now = machine.millis();
        return new Freshness(head.index(), now, List.of()).knowing(new RolloutNews(orders.get(), now));
    }

    @Override
    public CompletableFuture<Long> committedIndex(int hops) {
        return completedFuture(head.index());
    }

    @Override
    public Reads reads() {
        return service.reads();
    }

    @Override
    public NodeStatus status() {
        return service.status(null, null, null, Map.of());
    }

    @Override
    public Fleet fleet() {
        return service.surveyor(this::status);
    }

    @Override
    public void close() {
        parts.close();
    }
}
