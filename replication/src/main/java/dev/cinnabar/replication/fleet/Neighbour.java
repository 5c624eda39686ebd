package dev.cinnabar.replication.fleet;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.replication.serve.Downstream;
import dev.cinnabar.replication.wire.FleetMessage;
import dev.cinnabar.replication.wire.Identity;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** A node to which surveys are passed on. */
@FunctionalInterface
public interface Neighbour {
    /** Never blocks or fails, and ends by the survey's timeout. */
    CompletableFuture<Findings> ask(FleetMessage.Survey survey);

    static Neighbour of(Downstream peer) {
        return survey -> {
            if (peer.version() < FleetMessage.SINCE_VERSION)
                return completedFuture(silent(
                        peer.identity(), "it speaks protocol %d, which has no surveys".formatted(peer.version())));
            return peer.session()
                    .call(survey, FleetMessage.Found.class, survey.timeout())
                    .thenApply(FleetMessage.Found::findings)
                    .exceptionally(failure ->
                            silent(peer.identity(), CinnabarException.describe(CinnabarException.unwrap(failure))));
        };
    }

    static Findings silent(Identity node, String why) {
        return Findings.of(
                new Sighting(
                        node.nodeId(),
                        node.role(),
                        node.name(),
                        Objects.toString(node.peer(), ""),
                        Verdict.SILENT,
                        why,
                        null),
                true);
    }
}
