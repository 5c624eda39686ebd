package dev.cinnabar.root;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Usage;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.producer.Account;
import dev.cinnabar.root.producer.Roster;
import dev.cinnabar.root.producer.Token;
import dev.cinnabar.root.state.Command;
import dev.cinnabar.root.usage.Bookkeeper;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** A member's answers about producers. Changes go through Raft like any write. */
final class RootProducers implements Producers {
    private final Supplier<Roster> roster;
    private final Function<Command, CompletableFuture<WriteResult>> raft;
    private final Supplier<CompletableFuture<Long>> catchUp;
    private final Bookkeeper usage;

    RootProducers(
            Supplier<Roster> roster,
            Function<Command, CompletableFuture<WriteResult>> raft,
            Supplier<CompletableFuture<Long>> catchUp,
            Bookkeeper usage) {
        this.roster = roster;
        this.raft = raft;
        this.catchUp = catchUp;
        this.usage = usage;
    }

    @Override
    public CompletableFuture<Optional<Author>> identify(String token) {
        Optional<Author> known = roster.get().identify(token);
        if (known.isPresent() || !Token.hasShape(token)) return completedFuture(known);
        return catchUp.get().thenApply(index -> roster.get().identify(token));
    }

    @Override
    public CompletableFuture<List<Producer>> list() {
        return catchUp.get().thenApply(index -> roster.get().producers());
    }

    @Override
    public CompletableFuture<Optional<String>> put(Producer producer, Precondition precondition) {
        String token = Token.random();
        return raft.apply(new Command.PutProducer(new Account(producer, Token.hash(token)), precondition))
                .thenApply(done -> roster.get().identify(token).map(isNew -> token));
    }

    @Override
    public CompletableFuture<String> rotate(String name) {
        String token = Token.random();
        return raft.apply(new Command.RotateToken(Producer.requireName(name), Token.hash(token)))
                .thenApply(done -> token);
    }

    @Override
    public CompletableFuture<Void> remove(String name) {
        return raft.apply(new Command.RemoveProducer(Producer.requireName(name)))
                .thenAccept(done -> {});
    }

    @Override
    public CompletableFuture<Usage> usage() {
        return usage.report();
    }
}
