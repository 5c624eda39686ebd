package dev.cinnabar.store.read;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.read.DiffPage;
import dev.cinnabar.core.read.DiffRequest;
import dev.cinnabar.core.read.History;
import dev.cinnabar.core.read.HitSink;
import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.KeySlices;
import dev.cinnabar.core.read.ListRequest;
import dev.cinnabar.core.read.Log;
import dev.cinnabar.core.read.OpenResult;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Page;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.RevisionPage;
import dev.cinnabar.core.read.RevisionRequest;
import dev.cinnabar.store.counts.ReadTally;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Decides what is a read of a key, and counts each before its answer is given. A read that fails is none. */
public final class CountedReads implements Reads {
    private final StoreReads reads;
    private final ReadTally tally;

    /** {@code tally} is the memory tier's. */
    public CountedReads(StoreReads reads, ReadTally tally) {
        this.reads = reads;
        this.tally = tally;
    }

    @Override
    public long readFromMemory(KeySlices keys, HitSink sink) {
        return reads.readFromMemory(keys, sink, true);
    }

    @Override
    public CompletableFuture<ReadResult> read(List<Key> keys) {
        return reads.read(keys).thenApply(this::count);
    }

    @Override
    public CompletableFuture<OpenResult> open(Key key) {
        return reads.open(key).thenApply(result -> count(key, result));
    }

    @Override
    public CompletableFuture<Page> list(ListRequest request) {
        return reads.list(request).thenApply(this::count);
    }

    @Override
    public void watchBegan(byte[] prefix) {
        tally.watchBegan(prefix);
    }

    @Override
    public void watchEnded(byte[] prefix) {
        tally.watchEnded(prefix);
    }

    @Override
    public Reads uncounted() {
        return reads;
    }

    @Override
    public CompletableFuture<Void> awaitIndex(long index, Duration timeout) {
        return reads.awaitIndex(index, timeout);
    }

    @Override
    public CompletableFuture<Void> awaitConsistent(Duration timeout) {
        return reads.awaitConsistent(timeout);
    }

    @Override
    public Log log() {
        return reads.log();
    }

    @Override
    public Optional<History> history() {
        return reads.history().map(CountedHistory::new);
    }

    @Override
    public @Nullable Head head() {
        return reads.head();
    }

    private ReadResult count(ReadResult result) {
        for (Item item : result.items()) {
            if (item == null) tally.addAbsent(1);
            else tally.add(item.key(), 1, item.value().length);
        }
        return result;
    }

    private OpenResult count(Key key, OpenResult result) {
        OpenValue value = result.value();
        if (value == null) tally.addAbsent(1);
        else tally.add(key, 1, value.length());
        return result;
    }

    private Page count(Page page) {
        for (Page.Listed item : page.items()) {
            if (item.value() != null) tally.add(item.key(), 1, item.entry().length());
        }
        return page;
    }

    /** A key's revisions and a diff are about changes, and are no use of the key. */
    private final class CountedHistory implements History {
        private final History history;

        CountedHistory(History history) {
            this.history = history;
        }

        @Override
        public CompletableFuture<ReadResult> read(List<Key> keys, long at) {
            return history.read(keys, at).thenApply(result -> count(result));
        }

        @Override
        public CompletableFuture<OpenResult> open(Key key, long at) {
            return history.open(key, at).thenApply(result -> count(key, result));
        }

        @Override
        public CompletableFuture<Page> list(ListRequest request, long at) {
            return history.list(request, at).thenApply(page -> count(page));
        }

        @Override
        public CompletableFuture<List<@Nullable Entry>> entries(List<Key> keys, long at) {
            return history.entries(keys, at);
        }

        @Override
        public CompletableFuture<RevisionPage> revisions(RevisionRequest request) {
            return history.revisions(request);
        }

        @Override
        public CompletableFuture<DiffPage> diff(DiffRequest request) {
            return history.diff(request);
        }
    }
}
