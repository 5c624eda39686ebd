package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.Status;
import com.alipay.sofa.jraft.core.NodeImpl;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.Store;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Who the members are, by this member's log, and how a leader changes that. */
public final class Membership {
    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    private final NodeImpl node;
    private final Group group;
    private final RaftFiles files;
    private final Store store;
    private volatile Nameplate nameplate;
    private volatile List<Address.Tcp> members;

    Membership(NodeImpl node, Group group, RaftFiles files, Store store) {
        this.node = node;
        this.group = group;
        this.files = files;
        this.store = store;
        members = group.founders();
        try {
            nameplate = Nameplate.read(files.nameplate()).orElseThrow();
        } catch (IOException e) {
            throw cannotUse(e + "; check the disk");
        }
    }

    public Address.Tcp self() {
        return group.self();
    }

    /** Sorted, and as of the last {@link #refresh}. */
    public List<Address.Tcp> members() {
        return members;
    }

    public boolean isAlone() {
        List<Address.Tcp> all = members;
        return all.size() == 1 && all.contains(group.self());
    }

    /** Takes JRaft's lock for a moment if the answer is no. */
    public boolean includes(Address.Tcp member) {
        return members.contains(member) || refresh().contains(member);
    }

    /** Whether it was started empty to be added, and so has no history but what a leader has sent it. */
    public boolean isNewcomer() {
        return group.founders().isEmpty() && store.isUnsound() && store.damage() == null;
    }

    /** Why this root takes no part, if it takes none. */
    public @Nullable String exclusion() {
        if (includes(self())) return null;
        return isNewcomer()
                ? "this root is not a member yet; run `cinnabar member add %s` at a member".formatted(self())
                : "this root is not a member any more; stop it, and use another";
    }

    /** Takes JRaft's lock for a moment. */
    public List<Address.Tcp> refresh() {
        List<Address.Tcp> now = Group.members(node.getCurrentConf());
        members = now;
        return now;
    }

    /**
     * As leader, brings in a member once it has caught up, or lets one go. The future never fails: it has the reason
     * if the change was not seen through.
     */
    public CompletableFuture<Optional<String>> changeTo(List<Address.Tcp> wanted) {
        var trouble = new CompletableFuture<Optional<String>>();
        node.changePeers(new Group(group.self(), wanted).configuration(), status -> {
            refresh();
            trouble.complete(status.isOk() ? Optional.empty() : Optional.of(status.getErrorMsg()));
        });
        return trouble;
    }

    /** What a greeting says. Before it has the database, a member knows of no change that it could vouch for. */
    List<Address.Tcp> claimed() {
        return store.head() == null ? group.founders() : members;
    }

    /**
     * Whether this member may stand for election. One that catches up from nothing passes through the group's past,
     * in which its address may once have been the only member: it would win alone, and lead a history of its own.
     */
    boolean mayStand() {
        if (!nameplate.address().equals(group.self())) return false;
        return group.beginsAlone() || !store.isUnsound() || refresh().size() > 1;
    }

    /** Once JRaft has read its log: refuses another address than the directory's, unless a sole member is moving to it. */
    void takeUp() {
        List<Address.Tcp> logged = refresh();
        boolean sole = nameplate.isAllOf(logged);
        if (nameplate.address().equals(group.self()) && (!sole || isAlone() || store.isUnsound())) {
            if (!group.founders().isEmpty() && !group.beginsAlone() && !logged.equals(group.founders())) {
                LOG.info("the members are {} by now; --cluster only says how a root begins", logged);
            }
            return;
        }
        if (!sole) {
            throw cannotUse("it was made for %s, not for %s; start it as it was made, or with an empty --data"
                    .formatted(Nameplate.describe(nameplate.address()), Nameplate.describe(group.self())));
        }
        if (!group.beginsAlone()) {
            throw cannotUse(
                    "it holds a group of one; start it with --raft alone, and bring the others in with `cinnabar member add`");
        }
        record(new Nameplate(group.self(), logged.get(0)));
        Status moved = node.resetPeers(group.configuration());
        if (!moved.isOk()) throw cannotUse(moved.getErrorMsg() + "; start it as it was made");
        refresh();
    }

    /** This member leads, so the log has its address. */
    void led() {
        if (nameplate.former() != null) record(new Nameplate(group.self(), null));
    }

    private void record(Nameplate next) {
        try {
            next.write(files.nameplate());
        } catch (IOException e) {
            throw cannotUse(e + "; check the disk and its free space");
        }
        nameplate = next;
    }

    private CinnabarException cannotUse(String why) {
        return new CinnabarException(
                ErrorCode.CANNOT_START,
                "cannot use the data directory %s: %s"
                        .formatted(files.directory().getParent(), why));
    }
}
