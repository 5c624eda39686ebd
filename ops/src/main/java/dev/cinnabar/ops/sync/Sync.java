package dev.cinnabar.ops.sync;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Runs passes and reloads, and says what they did. */
public final class Sync {
    /** A pass without news puts back files that something else has changed. */
    private static final Duration CHECK_INTERVAL = Duration.ofMinutes(1);

    private static final Duration RETRY_PAUSE_MIN = Duration.ofSeconds(1);

    /** {@code mode} is null to leave it to the umask. */
    public record Plan(
            String prefix,
            Path top,
            @Nullable Integer mode,
            @Nullable Reload reload) {}

    private final NodeClient node;
    private final Plan plan;
    private final Terminal terminal;
    private final byte[] prefix;
    private Set<String> reported = Set.of();

    public Sync(NodeClient node, Plan plan, Terminal terminal) {
        this.node = node;
        this.plan = plan;
        this.terminal = terminal;
        prefix = RawText.bytes(Layout.prefixOf(plan.prefix()));
    }

    /**
     * Fails if the first pass does, since that is most likely a mistake in the command. Unless {@code once}, it then
     * outlasts every failure, and ends only with the process.
     */
    public void run(Freshness first, boolean once) {
        try (var folder = new Folder(plan.top(), prefix, plan.mode())) {
            var reconciler = new Reconciler(node, prefix, folder);
            Alarm alarm = once ? null : Alarm.set(node, prefix);
            report(reconciler.pass(first), true);
            if (alarm == null) reloadIfOwed(folder);
            else follow(alarm, reconciler, folder);
        } catch (IOException e) {
            throw new CinnabarException(ErrorCode.UNAVAILABLE, explain(e), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void follow(Alarm alarm, Reconciler reconciler, Folder folder) throws InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> haltBetweenSwaps(folder), "stop"));
        Duration pause = Duration.ZERO;
        String failure = null;
        while (true) {
            Alarm.News news = alarm.await(pause);
            if (news.gap()) reconciler.forgetVersions();
            String before = failure;
            failure = attempt(reconciler, folder, new Freshness(news.index(), false));
            if (failure == null) {
                if (before != null) terminal.complain("in step again");
                pause = CHECK_INTERVAL;
            } else {
                if (!failure.equals(before)) terminal.complain(failure + ". Trying again.");
                pause = before == null
                        ? RETRY_PAUSE_MIN
                        : Collections.min(List.of(pause.multipliedBy(2), CHECK_INTERVAL));
            }
        }
    }

    /** Returns what went wrong, if anything. */
    private @Nullable String attempt(Reconciler reconciler, Folder folder, Freshness freshness)
            throws InterruptedException {
        try {
            report(reconciler.pass(freshness), false);
            reloadIfOwed(folder);
            return null;
        } catch (CinnabarException e) {
            return CinnabarException.describe(e);
        } catch (IOException e) {
            return explain(e);
        }
    }

    private void reloadIfOwed(Folder folder) throws IOException, InterruptedException {
        if (!folder.owesReload()) return;
        if (plan.reload() != null) plan.reload().run();
        folder.reloaded();
    }

    private void report(Reconciler.Pass pass, boolean always) {
        pass.troubles().stream().filter(trouble -> !reported.contains(trouble)).forEach(terminal::complain);
        reported = Set.copyOf(pass.troubles());
        if (!always && pass.written() + pass.removed() == 0) return;
        terminal.notice("synced prefix=%s files=%d written=%d removed=%d"
                .formatted(RawText.quoted(prefix), pass.files(), pass.written(), pass.removed()));
    }

    private String explain(IOException failure) {
        Object where =
                failure instanceof FileSystemException named && named.getFile() != null ? named.getFile() : plan.top();
        return "cannot write to " + where + ": " + FileTrouble.explain(failure);
    }

    private static void haltBetweenSwaps(Folder folder) {
        synchronized (folder) {
            Runtime.getRuntime().halt(0);
        }
    }
}
