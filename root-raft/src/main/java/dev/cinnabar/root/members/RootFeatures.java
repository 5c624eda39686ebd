package dev.cinnabar.root.members;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.admin.Feature;
import dev.cinnabar.core.admin.Features;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.root.state.Command;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** Turns a feature on only when every member has said that it can read it. */
record RootFeatures(
        Supplier<CompletableFuture<Muster>> muster,
        Supplier<Set<Feature>> enabled,
        Function<Command, CompletableFuture<WriteResult>> raft)
        implements Features {
    @Override
    public CompletableFuture<List<Standing>> list() {
        return muster.get()
                .thenApply(found -> Arrays.stream(Feature.values())
                        .map(feature -> new Standing(feature, enabled.get().contains(feature), found.lacking(feature)))
                        .toList());
    }

    @Override
    public CompletableFuture<Void> enable(Feature feature) {
        return muster.get().thenCompose(found -> {
            List<Address.Tcp> lacking = found.lacking(feature);
            if (lacking.isEmpty())
                return raft.apply(new Command.Enable(feature)).thenAccept(done -> {});
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "%s stays off, because these members do not answer or lack it: %s; upgrade or remove them"
                            .formatted(feature.label(), lacking));
        });
    }
}
