package dev.cinnabar.relay;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.proxy.site.Discovery;
import dev.cinnabar.relay.election.Candidacy;
import dev.cinnabar.relay.miss.Member;
import dev.cinnabar.relay.miss.Members;
import dev.cinnabar.relay.miss.MissRouter;
import dev.cinnabar.replication.serve.Downstream;
import dev.cinnabar.replication.serve.PeerService;
import dev.cinnabar.replication.wire.Answer;
import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.replication.wire.Session;
import dev.cinnabar.replication.wire.SiteMessage;
import dev.cinnabar.replication.wire.ValueMessage;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.read.ByteBudget;
import dev.cinnabar.store.read.Found;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A relay's side of its peer port, beyond the log: membership, news of the election, and fetches. */
final class RelayService implements PeerService {
    private final Identity self;
    private final Store store;
    private final Members members;
    private final MissRouter router;
    private final Candidacy candidacy;
    private final Discovery discovery;
    private final ByteBudget budget = ByteBudget.ofHeap();
    /** Apart, so that downloads cannot get a small miss refused. */
    private final ByteBudget chunkBudget = ByteBudget.ofHeap();

    RelayService(
            Identity self, Store store, Members members, MissRouter router, Candidacy candidacy, Discovery discovery) {
        this.self = self;
        this.store = store;
        this.members = members;
        this.router = router;
        this.candidacy = candidacy;
        this.discovery = discovery;
    }

    /** Tells every member the relay's state as it is now. */
    void announce() {
        for (Member member : members.all()) tell(member.session());
    }

    @Override
    public CompletableFuture<ValueMessage.Values> fetch(Downstream asker, ValueMessage.Fetch request) {
        Head head = store.head();
        if (head == null) throw Store.noState();
        return (ValueRef.areChunks(request.refs()) ? chunkBudget : budget).spend(request.bytes(), () -> {
            List<CompletableFuture<Answer>> answers =
                    router.resolve(head.database(), request.refs(), request.keep(), asker.session()).stream()
                            .map(result -> result.handle(this::answer))
                            .toList();
            return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
                    .thenApply(done -> new ValueMessage.Values(
                            answers.stream().map(CompletableFuture::join).toList()));
        });
    }

    @Override
    public void joined(Downstream peer) {
        Identity identity = peer.identity();
        boolean sibling = identity.role() == Role.RELAY && identity.site().equals(self.site());
        if (identity.nodeId() != self.nodeId() && (sibling || identity.role() == Role.PROXY)) members.add(peer);
        tell(peer.session());
        Address.Tcp listening = identity.peer();
        if (!sibling || listening == null) return;
        // A relay that listens on every interface is reached at the one that it came from.
        boolean wildcard = listening.host().matches("[0:.]+");
        String host = wildcard ? peer.session().remoteAddress().getAddress().getHostAddress() : listening.host();
        discovery.heardOf(new SiteMessage.Relay(identity.nodeId(), new Address.Tcp(host, listening.port())));
    }

    @Override
    public void left(Downstream peer) {
        members.remove(peer);
    }

    @Override
    public void notice(Downstream peer, Message notice) {
        if (notice instanceof SiteMessage.Introduce introduce)
            introduce.relays().forEach(discovery::heardOf);
    }

    /** The state is read on the session's own event loop, so an older one can never overtake a newer. */
    private void tell(Session session) {
        session.onLoop(() -> session.send(candidacy.state()));
    }

    /** While a replica is about to be reached, as during a takeover, the asker is told that a retry may help. */
    private Answer answer(@Nullable Found found, @Nullable Throwable failure) {
        if (found != null) return new Answer.Value(found.bytes(), found.tier());
        return candidacy.isTakingOver() ? Answer.Lacking.NOT_YET : Answer.Lacking.UNREACHABLE;
    }
}
