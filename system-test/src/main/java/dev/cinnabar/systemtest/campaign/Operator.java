package dev.cinnabar.systemtest.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.systemtest.Http;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Does what docs/operations.md tells an operator to, and no more. An exit that the docs do not foresee is trouble. */
final class Operator {
    private static final Pattern RUN = Pattern.compile("\"run\":\"?(\\w+)");
    private static final long RETRY_MILLIS = 200;

    private final Testbed testbed;
    private final Journal journal;
    private final Set<Host> filledInThisRun = ConcurrentHashMap.newKeySet();
    private final AtomicInteger asked = new AtomicInteger();
    /** Damage to the structure of an LMDB page may crash the process at any later time. */
    private volatile boolean lmdbDamaged;

    Operator(Testbed testbed, Journal journal) {
        this.testbed = testbed;
        this.journal = journal;
    }

    void diskFilled(Host host) {
        filledInThisRun.add(host);
    }

    /** Starts a node again if it has ended by itself, and does not wait. */
    void revive(Host host) throws IOException {
        if (host.node.isRunning()) return;
        int status = host.node.process().awaitExit(Sandbox.PATIENCE).status();
        if (host.isRoot() && status == 1 && filledInThisRun.contains(host)) {
            journal.count("members that exited on a full disk");
        } else if (host.equals(testbed.onLmdb) && lmdbDamaged) {
            journal.count("crashes of LMDB after flipped bytes");
            wipe(host);
        } else {
            journal.trouble("%s ended by itself with status %d; see %s"
                    .formatted(host, status, host.node.process().errFile()));
        }
        start(host);
    }

    void bringUp(Host host) throws IOException {
        if (host.comesUp()) return;
        revive(host);
        host.node.awaitListening();
    }

    void start(Host host) throws IOException {
        filledInThisRun.remove(host);
        host.start();
    }

    /** Starts a node whose files were damaged, and has it read them back. Returns how it took that. */
    String tryDamaged(Host host) throws IOException {
        if (host.equals(testbed.onLmdb)) lmdbDamaged = true;
        start(host);
        if (!host.comesUp()) return "refused to start";
        boolean found =
                deepCheck(host).filter(answer -> !answer.path("ok").asBoolean()).isPresent();
        if (!host.node.isRunning()) return "exited";
        return found || host.node.process().err().contains("damage") ? "reported damage" : "met no damage";
    }

    /** A follower repairs itself, unless it cannot run. A member's disk is replaced, whatever it has found so far. */
    void repair(Host host) throws IOException {
        if (host.isRoot()) {
            replaceDisk(host);
            host.node.awaitReady();
        } else if (!host.node.isRunning()) {
            wipe(host);
            start(host);
            host.node.awaitListening();
        }
    }

    void removeAndAdd(Host root) throws IOException {
        // If an answer is lost, the repeat finds no such member.
        insist(testbed.rootsOtherThan(root), "DELETE", member(root), 200, 404);
        replaceDisk(root);
        admit(root);
    }

    /** Does nothing to one that is a member. */
    void admit(Host root) {
        Wait.until(root + " is a member, and ready", () -> {
            insist(testbed.rootsOtherThan(root), "PUT", member(root), 200);
            if (root.node.http().get("/readyz").status() == 200) return true;
            Thread.sleep(RETRY_MILLIS);
            return false;
        });
    }

    void handOver() {
        insist(testbed.roots, "POST", "/v1/members/transfer-leader", 200);
    }

    /** The answer of {@code verify --deep --local}; none if the node ends, or has no state to check. */
    Optional<JsonNode> deepCheck(Host host) {
        var run = new AtomicReference<>("");
        var last = new AtomicReference<@Nullable JsonNode>();
        Wait.until(host + " has read its data back", () -> {
            if (!host.node.isRunning()) return true;
            Http.Reply reply = host.node.http().post("/v1/verify?local=true" + run.get(), "");
            Matcher named = RUN.matcher(reply.text());
            if (named.find()) run.set("&run=" + named.group(1));
            if (reply.status() == 200) last.set(reply.json());
            return reply.status() != 202;
        });
        return Optional.ofNullable(last.get());
    }

    private void replaceDisk(Host root) throws IOException {
        root.kill();
        // It may have been the only other member to have a write, until both have shown that they are current.
        for (Host other : testbed.rootsOtherThan(root))
            insist(List.of(other), "GET", "/v1/kv/any?consistent=true&timeout=1s", 404);
        wipe(root);
        root.node.without("--cluster").flag("--join", true);
        start(root);
        root.node.awaitListening();
    }

    private void wipe(Host host) throws IOException {
        host.wipe();
        if (host.equals(testbed.onLmdb)) lmdbDamaged = false;
    }

    /** Asks these members in turn, until one answers with one of these statuses. */
    private void insist(List<Host> members, String method, String target, Integer... statuses) {
        Wait.until("%s %s succeeds at one of %s".formatted(method, target, members), () -> {
            Host member = members.get(asked.getAndIncrement() % members.size());
            try {
                Http.Reply reply = member.node.http().send(method, target, new byte[0]);
                journal.note("%s %s at %s: %d %s"
                        .formatted(
                                method,
                                target,
                                member,
                                reply.status(),
                                reply.text().strip()));
                if (List.of(statuses).contains(reply.status())) return true;
            } catch (UncheckedIOException down) {
                journal.note("%s %s at %s: no answer".formatted(method, target, member));
            }
            Thread.sleep(RETRY_MILLIS);
            return false;
        });
    }

    private static String member(Host root) {
        return "/v1/members/" + root.node.flag("--raft");
    }
}
