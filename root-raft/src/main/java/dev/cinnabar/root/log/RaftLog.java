package dev.cinnabar.root.log;

import static java.util.Objects.requireNonNull;

import com.alipay.sofa.jraft.conf.Configuration;
import com.alipay.sofa.jraft.conf.ConfigurationEntry;
import com.alipay.sofa.jraft.entity.EnumOutter.EntryType;
import com.alipay.sofa.jraft.entity.LogEntry;
import com.alipay.sofa.jraft.entity.codec.LogEntryCodecFactory;
import com.alipay.sofa.jraft.entity.codec.v2.LogEntryV2CodecFactory;
import com.alipay.sofa.jraft.option.LogStorageOptions;
import com.alipay.sofa.jraft.storage.LogStorage;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * JRaft's log as a row of {@link Segment}s. JRaft changes it on one thread and reads it on many. A failure of the
 * disk goes to {@code onFailure} with its cause, and then to JRaft as the bare false that it expects.
 */
public final class RaftLog implements LogStorage {
    private static final int SEGMENT_BYTES = 16 << 20;
    /** To learn an entry's term JRaft reads the whole entry, and it asks for the newest with every message. */
    private static final int NEWEST_ENTRIES = 16;

    private interface Change {
        void make() throws IOException;
    }

    private final Path directory;

    private final Consumer<Throwable> onFailure;
    private final LogEntryCodecFactory codec = LogEntryV2CodecFactory.getInstance();
    /** By first index. The last one takes new entries, and may have none yet. */
    private final ConcurrentSkipListMap<Long, Segment> segments = new ConcurrentSkipListMap<>();

    private final AtomicReferenceArray<@Nullable LogEntry> newest = new AtomicReferenceArray<>(NEWEST_ENTRIES);

    /** Null until the log is open. */
    private volatile @Nullable SyncedMark mark;

    public RaftLog(Path directory, Consumer<Throwable> onFailure) {
        this.directory = directory;
        this.onFailure = onFailure;
    }

    @Override
    public boolean init(LogStorageOptions options) {
        return attempt(() -> {
            Files.createDirectories(directory);
            DurableFiles.sync(requireNonNull(directory.toAbsolutePath().getParent()));
            var found = recover();
            mark = new SyncedMark(directory);
            for (var recovered : found.entrySet()) {
                long first = recovered.getKey();
                segments.put(
                        first,
                        new Segment(directory, first, recovered.getValue().offsets()));
                for (long index : recovered.getValue().configurations()) {
                    options.getConfigurationManager().add(configuration(requireNonNull(read(index))));
                }
            }
            if (found.isEmpty()) startSegment(1);
        });
    }

    /** Entries go a segment at a time, so this may be before what {@link #truncatePrefix} was told to keep. */
    @Override
    public long getFirstLogIndex() {
        return segments.firstKey();
    }

    /** 0 if there is no entry, as JRaft's own storage has it. */
    @Override
    public long getLastLogIndex() {
        long next = last().nextIndex();
        return next == segments.firstKey() ? 0 : next - 1;
    }

    @Override
    public @Nullable LogEntry getEntry(long index) {
        LogEntry entry = newest.get(slot(index));
        if (entry != null && entry.getId().getIndex() == index) return entry;
        try {
            return read(index);
        } catch (IOException e) {
            fail(e);
            return null;
        }
    }

    @Deprecated
    @Override
    public long getTerm(long index) {
        LogEntry entry = getEntry(index);
        return entry == null ? 0 : entry.getId().getTerm();
    }

    @Override
    public boolean appendEntry(LogEntry entry) {
        return appendEntries(List.of(entry)) == 1;
    }

    @Override
    public int appendEntries(List<LogEntry> entries) {
        return attempt(() -> append(entries)) ? entries.size() : 0;
    }

    @Override
    public boolean truncatePrefix(long firstIndexKept) {
        if (firstIndexKept > last().nextIndex()) return reset(firstIndexKept);
        return attempt(() -> {
            while (segments.size() > 1 && segments.firstEntry().getValue().nextIndex() <= firstIndexKept) {
                segments.pollFirstEntry().getValue().delete();
            }
        });
    }

    @Override
    public boolean truncateSuffix(long lastIndexKept) {
        if (lastIndexKept + 1 < segments.firstKey()) return reset(lastIndexKept + 1);
        forgetNewest();
        return attempt(() -> {
            mark().lower(Math.min(lastIndexKept, getLastLogIndex()));
            while (segments.lastKey() > lastIndexKept + 1)
                segments.pollLastEntry().getValue().delete();
            last().keepThrough(lastIndexKept);
        });
    }

    @Override
    public boolean reset(long nextIndex) {
        forgetNewest();
        return attempt(() -> {
            mark().lower(0);
            while (!segments.isEmpty()) segments.pollLastEntry().getValue().delete();
            startSegment(nextIndex);
        });
    }

    @Override
    public void shutdown() {
        for (Segment segment : segments.values()) attempt(segment::close);
        if (mark != null) attempt(mark()::close);
    }

    /** Changes no file, so that a damaged log stays as it was found. */
    private Map<Long, Recovery> recover() throws IOException {
        var found = new LinkedHashMap<Long, Recovery>();
        long next = 0;
        for (long first : Segment.list(directory)) {
            if (next != 0 && first != next) throw Segment.damaged(directory, next);
            Path file = Segment.path(directory, first);
            var recovery = Recovery.of(Files.readAllBytes(file), first);
            next = first + recovery.offsets().size() - 1;
            if (recovery.damaged()) throw Segment.damaged(file, next);
            found.put(first, recovery);
        }
        long synced = SyncedMark.read(directory);
        if (synced >= Math.max(1, next)) throw Segment.damaged(directory, synced);
        return found;
    }

    private void append(List<LogEntry> entries) throws IOException {
        long synced = last().nextIndex() - 1;
        var encoded = new ArrayList<byte[]>(entries.size());
        for (LogEntry entry : entries) {
            long index = synced + 1 + encoded.size();
            if (entry.getId().getIndex() != index)
                throw new IOException("entry " + entry.getId().getIndex() + " came in place of " + index);
            byte[] body = codec.encoder().encode(entry);
            var header = Header.of(entry.getType() == EntryType.ENTRY_TYPE_CONFIGURATION, index, synced, body);
            encoded.add(new ByteWriter(Header.BYTES + body.length)
                    .raw(header.encode())
                    .raw(body)
                    .toBytes());
        }
        if (last().bytes() >= SEGMENT_BYTES) startSegment(synced + 1);
        last().append(encoded);
        mark().raise(synced + encoded.size());
        for (LogEntry entry : entries) newest.set(slot(entry.getId().getIndex()), entry);
    }

    private @Nullable LogEntry read(long index) throws IOException {
        Map.Entry<Long, Segment> holder = segments.floorEntry(index);
        byte[] body = holder == null ? null : holder.getValue().read(index);
        return body == null ? null : codec.decoder().decode(body);
    }

    private void startSegment(long firstIndex) throws IOException {
        segments.put(firstIndex, new Segment(directory, firstIndex, List.of(0)));
        DurableFiles.sync(directory);
    }

    private SyncedMark mark() {
        return requireNonNull(mark);
    }

    private Segment last() {
        return segments.lastEntry().getValue();
    }

    private void forgetNewest() {
        for (int slot = 0; slot < NEWEST_ENTRIES; slot++) newest.set(slot, null);
    }

    private boolean attempt(Change change) {
        try {
            change.make();
            return true;
        } catch (IOException e) {
            fail(e);
            return false;
        }
    }

    private void fail(IOException cause) {
        onFailure.accept(new CinnabarException(
                ErrorCode.DAMAGED,
                "the Raft log in %s has failed (%s); check the disk and its free space, or give the member an empty data directory"
                        .formatted(directory, cause.getMessage()),
                cause));
    }

    private static int slot(long index) {
        return Math.floorMod(index, NEWEST_ENTRIES);
    }

    private static ConfigurationEntry configuration(LogEntry entry) {
        Configuration old = entry.getOldPeers() == null
                ? new Configuration()
                : new Configuration(entry.getOldPeers(), entry.getOldLearners());
        return new ConfigurationEntry(entry.getId(), new Configuration(entry.getPeers(), entry.getLearners()), old);
    }
}
