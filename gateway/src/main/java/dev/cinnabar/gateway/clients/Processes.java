package dev.cinnabar.gateway.clients;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Names the processes of this machine, and their users.
 *
 * <p>A process is named by {@code comm} and not by its arguments, which may hold secrets. Users come
 * from the password file and not from the name service, which may be waiting for this very node.
 */
final class Processes {
    private static final int RECENT_MAX = 4096;
    /** Short enough that a pid has hardly ever passed to another process of the same user. */
    private static final long RECENT_NANOS = TimeUnit.MINUTES.toNanos(1);

    private static final long USERS_PERIOD_NANOS = TimeUnit.SECONDS.toNanos(10);

    record Named(
            long uid,
            int pid,
            @Nullable String user,
            @Nullable String command,
            long foundNanos) {
        Client speaking(String protocol) {
            return Client.process(protocol, uid, user, command, pid);
        }
    }

    private final Path proc;
    private final Path passwd;
    /** Each pid has one place, which it takes from whoever had it. */
    private final AtomicReferenceArray<@Nullable Named> recent = new AtomicReferenceArray<>(RECENT_MAX);

    private Map<String, String> usersByUid = Map.of();
    private long usersReadNanos = System.nanoTime() - USERS_PERIOD_NANOS;

    Processes(Path proc, Path passwd) {
        this.proc = proc;
        this.passwd = passwd;
    }

    /** What was lately found of the process, if anything. For any thread; it never waits. */
    @Nullable
    Named recall(long uid, int pid) {
        Named named = recent.get(Math.floorMod(pid, RECENT_MAX));
        if (named == null || named.pid != pid || named.uid != uid) return null;
        return System.nanoTime() - named.foundNanos < RECENT_NANOS ? named : null;
    }

    /** For one thread, which may wait for the disk. */
    Named lookUp(long uid, int pid) {
        String command = read(proc.resolve(pid + "/comm"));
        Named earlier = command == null ? recall(uid, pid) : null;
        if (earlier != null) return earlier;
        if (command != null && command.endsWith("\n")) command = command.substring(0, command.length() - 1);
        var named = new Named(uid, pid, user(uid), command, System.nanoTime());
        recent.set(Math.floorMod(pid, RECENT_MAX), named);
        return named;
    }

    private @Nullable String user(long uid) {
        String number = Long.toString(uid);
        if (!usersByUid.containsKey(number) && System.nanoTime() - usersReadNanos >= USERS_PERIOD_NANOS) readUsers();
        return usersByUid.get(number);
    }

    private void readUsers() {
        usersReadNanos = System.nanoTime();
        String lines = read(passwd);
        if (lines == null) return;
        var users = new HashMap<String, String>();
        lines.lines()
                .map(line -> line.split(":", 4))
                .filter(fields -> fields.length == 4)
                .forEach(fields -> users.putIfAbsent(fields[2], fields[0]));
        usersByUid = users;
    }

    private static @Nullable String read(Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException goneOrHidden) {
            return null;
        }
    }
}
