package dev.cinnabar.bridge.kt;

import dev.cinnabar.bridge.sink.Overtaken;
import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.bridge.sink.Source;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One database of a Kyoto Tycoon master. */
public record KtSource(KtSettings settings) implements Source {
    private static final Logger LOG = LoggerFactory.getLogger(KtSource.class);

    @Override
    public void feed(Sink sink) throws IOException, Overtaken {
        var translation = new Translation(settings.prefix(), settings.layout());
        try {
            KtPosition start = sink.position().isEmpty() ? first(translation, sink) : resumed(sink.position());
            if (settings.serverId() != KtSettings.SERVER_ID) requireUnusedServerId(start, sink);
            var progress = new Progress(sink, start);
            if (start.stage() != KtPosition.Stage.FOLLOWING) {
                try (var rpc = new Rpc(settings, sink)) {
                    new FirstLoad(settings, translation, rpc).finish(progress);
                }
            }
            new Following(settings, translation, progress).run();
        } catch (CinnabarException fatal) {
            // The bridge stops just before the record at fault, with all before it committed.
            sink.flush();
            throw fatal;
        }
    }

    /** Fails if one of these other positions, by name, has keys that this bridge would clear, or the other way round. */
    public void requireApartFrom(Map<String, String> positions) {
        positions.forEach((name, text) -> KtPosition.parse(text).ifPresent(other -> {
            int shared = Math.min(other.prefix().length, settings.prefix().length);
            if (!Arrays.equals(other.prefix(), 0, shared, settings.prefix(), 0, shared)) return;
            throw new CinnabarException(
                    ErrorCode.CONFLICT,
                    "the bridge of the position %s writes under %s, so a clear of one database would delete keys of the other; choose a --prefix apart from it, or run `cinnabar bridge forget %1$s`"
                            .formatted(name, Text.quote(other.prefix())));
        }));
    }

    private KtPosition resumed(String text) {
        return KtPosition.parse(text)
                .filter(found ->
                        found.database() == settings.database() && Arrays.equals(found.prefix(), settings.prefix()))
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.CONFLICT,
                        "the position is %s, which is not that of a Kyoto Tycoon bridge with this --db and --prefix; correct them, or choose another --position"
                                .formatted(Text.quote(text))));
    }

    /** It is committed only with the first record, so a mistyped address or flag leaves no position behind. */
    private KtPosition first(Translation translation, Sink sink) throws IOException, Overtaken {
        if (settings.start() instanceof KtSettings.Start.After after) {
            if (after.timestamp() == 0)
                LOG.info(
                        "beginning with the oldest update in the master's log; only --load copies records that are older");
            return KtPosition.first(settings, KtPosition.Stage.FOLLOWING, after.timestamp(), false);
        }
        long end;
        try (var rpc = new Rpc(settings, sink)) {
            end = new FirstLoad(settings, translation, rpc).endOfLog();
        }
        boolean prune = ((KtSettings.Start.Load) settings.start()).prune();
        return KtPosition.first(
                settings, prune ? KtPosition.Stage.PRUNING : KtPosition.Stage.LOADING, end, hasRecordAt(end, sink));
    }

    private boolean hasRecordAt(long timestamp, Sink sink) throws IOException, Overtaken {
        if (timestamp == 0) return false;
        try (var stream = UpdateStream.open(settings, UpdateStream.Origins.OTHERS, timestamp - 1, sink)) {
            return stream.next() instanceof Frame.Update update && update.timestamp() == timestamp;
        }
    }

    /** Asks for just those records that the master would withhold. That has it read its log twice, so the default is spared. */
    private void requireUnusedServerId(KtPosition start, Sink sink) throws IOException, Overtaken {
        try (var stream =
                UpdateStream.open(settings, UpdateStream.Origins.OWN, Math.max(0, start.timestamp() - 1), sink)) {
            Frame frame = stream.next();
            while (frame instanceof Frame.Skip) frame = stream.next();
            if (!(frame instanceof Frame.Update update) || update.origin() != settings.serverId()) return;
        }
        throw new CinnabarException(
                ErrorCode.CONFLICT,
                "a server has the id %d, and %s would withhold its records from the bridge; choose another --sid"
                        .formatted(settings.serverId(), settings.master()));
    }
}
