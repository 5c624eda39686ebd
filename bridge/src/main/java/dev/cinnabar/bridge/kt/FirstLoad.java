package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Copies the records of a master that goes on taking writes. The copy is no snapshot and need not be one: the end of the
 * log is noted before it begins, and whatever changes after that comes again in the log.
 */
final class FirstLoad {
    private static final Logger LOG = LoggerFactory.getLogger(FirstLoad.class);
    private static final long REPORT_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final byte[] CURSOR = {'1'};
    /** Kyoto Cabinet's numbers for its trees: in memory, cached, in a file and in a directory. */
    private static final Set<String> ORDERED_TYPES = Set.of("17", "33", "49", "65");

    private static final Pattern SIZE_AND_TIMESTAMP = Pattern.compile("\\d+:([0-8]?\\d{1,18})");

    private final KtSettings settings;
    private final Translation translation;
    private final Rpc rpc;

    FirstLoad(KtSettings settings, Translation translation, Rpc rpc) {
        this.settings = settings;
        this.translation = translation;
        this.rpc = rpc;
    }

    /** The newest timestamp in the master's log, or 0. Fails if the settings do not suit the master. */
    long endOfLog() throws IOException, Overtaken {
        status();
        Rpc.Answer files = rpc.call("ulog_list", Map.of());
        if (files.status() != Rpc.OK) throw Sockets.noLog(settings.master());
        long newest = 0;
        for (String path : files.fields().keySet()) {
            Matcher file = SIZE_AND_TIMESTAMP.matcher(files.text(path));
            if (!file.matches()) throw Sockets.notAMaster(settings.master());
            newest = Math.max(newest, Long.parseLong(file.group(1)));
        }
        return newest;
    }

    /** Goes on from the position until the log is next. */
    void finish(Progress progress) throws IOException, Overtaken {
        Rpc.Answer status = status();
        if (progress.position().stage() == KtPosition.Stage.PRUNING) {
            prune(progress);
            progress.enter(KtPosition.Stage.LOADING);
        }
        // In a hash database, a record that is rewritten may move past others, so its key does not mark a place.
        byte[] after = ORDERED_TYPES.contains(status.text("type"))
                ? progress.position().loadedKey()
                : new byte[0];
        LOG.info(
                "loading database {} of {}, which has {} records, from {}",
                settings.database(),
                settings.master(),
                status.text("count").replaceAll("\\D", ""),
                after.length == 0 ? "the start" : Text.quote(after));
        Map<String, byte[]> start = after.length == 0 ? Map.of("CUR", CURSOR) : Map.of("CUR", CURSOR, "key", after);
        long count = found("cur_jump", start) == null ? 0 : copy(progress);
        progress.enter(KtPosition.Stage.FOLLOWING);
        LOG.info("loaded {} records", count);
    }

    private void prune(Progress progress) throws IOException, Overtaken {
        LOG.info("deleting the keys under {} that {} lacks", Text.quote(settings.prefix()), settings.master());
        progress.sink().<IOException>keys(settings.prefix(), keys -> {
            for (Key key : keys) {
                byte[] theirs = Arrays.copyOfRange(key.bytes(), settings.prefix().length, key.length());
                if (found("check", Map.of("key", theirs)) == null)
                    progress.add(translation.remove(theirs), progress.position());
            }
        });
    }

    private long copy(Progress progress) throws IOException, Overtaken {
        long reportNanos = System.nanoTime() + REPORT_NANOS;
        for (long count = 0; ; count++) {
            Rpc.Answer record = found("cur_get", Map.of("CUR", CURSOR, "step", new byte[0]));
            if (record == null) return count;
            byte[] key = record.fields().get("key");
            byte[] value = record.fields().get("value");
            String expiry = record.text("xt");
            if (key == null || (value == null && record.whole()) || !expiry.matches("\\d{0,18}"))
                throw Sockets.notAMaster(settings.master());
            long expirySeconds = expiry.isEmpty() ? Translation.NEVER : Long.parseLong(expiry);
            progress.add(
                    translation.put(key, value, expirySeconds, System.currentTimeMillis()),
                    progress.position().loaded(key));
            if (System.nanoTime() - reportNanos >= 0) {
                LOG.info("loaded {} records so far", count + 1);
                reportNanos = System.nanoTime() + REPORT_NANOS;
            }
        }
    }

    private Rpc.Answer status() throws IOException, Overtaken {
        Rpc.Answer status = found("status", Map.of());
        if (status == null) throw Sockets.notAMaster(settings.master());
        String options = status.text("ktopts");
        boolean prefixed = options.equals("0");
        if (!options.isEmpty()
                && prefixed == Boolean.FALSE.equals(settings.layout().expiryPrefix())) {
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "database %d of %s was opened %s ktopts=p; give --expiry-prefix=%s"
                            .formatted(
                                    settings.database(), settings.master(), prefixed ? "without" : "with", prefixed));
        }
        return status;
    }

    /** Null if there is no such record. */
    private Rpc.@Nullable Answer found(String procedure, Map<String, byte[]> parameters) throws IOException, Overtaken {
        Rpc.Answer answer = rpc.call(procedure, parameters);
        if (answer.status() != Rpc.INVALID) return answer.status() == Rpc.OK ? answer : null;
        throw new CinnabarException(
                ErrorCode.CONFLICT,
                "%s refused %s on database %d with %s; check --db"
                        .formatted(
                                settings.master(), procedure, settings.database(), Text.quote(answer.text("ERROR"))));
    }
}
