package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.sync.SyncedFolder;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A folder's files, depth first and in order of name. A file's path within the folder is its key, and its bytes are
 * its value. Nothing outside the folder is read, so a link cannot publish a secret to every server.
 */
public final class ImportFolder implements Source {
    /** The names in one folder are held, in order to be sorted. */
    private static final int NAMES_MAX = 1_000_000;

    private static final int NOTES_MAX = 10;

    /** What version control, macOS and Windows leave in folders, and the insides of a Kubernetes volume. */
    private static final Pattern LITTER = Pattern.compile(
            "\\.(git|hg|svn|DS_Store|_.*)|__MACOSX|Thumbs\\.db|[Dd]esktop\\.ini|\\.\\.(data|\\d{4}_\\d\\d_.*)");

    /** A folder that is being walked. {@code real} has no links in it, and {@code key} begins its files' keys. */
    private record Level(Path real, String key, Iterator<Path> entries) {}

    private final Path top;
    private final byte[] prefix;
    private final Consumer<String> notes;
    private final Deque<Level> levels = new ArrayDeque<>();
    private boolean begun;
    private long files;
    private long ignored;
    private long bytesRead;

    /** {@code notes} is told of what is left out. */
    public ImportFolder(Path top, byte[] prefix, Consumer<String> notes) {
        this.top = top;
        this.prefix = prefix;
        this.notes = notes;
    }

    @Override
    public @Nullable KeyValue next() {
        Path path = top;
        try {
            if (!begun) enter(top, "");
            begun = true;
            while (!levels.isEmpty()) {
                Level level = levels.getLast();
                if (!level.entries().hasNext()) {
                    leave();
                    continue;
                }
                path = level.entries().next();
                String name = nameOf(path);
                if (isLeftOut(path, name)) continue;
                if (Files.isSymbolicLink(path)) requireWithin(path);
                if (!Files.isDirectory(path)) return read(path, level.key() + name);
                enter(path, level.key() + name + "/");
            }
            return null;
        } catch (CinnabarException e) {
            throw new CinnabarException(e.code(), path + ": " + e.getMessage(), e);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read " + path + ": " + FileTrouble.explain(e), e);
        }
    }

    @Override
    public long bytesRead() {
        return bytesRead;
    }

    @Override
    public String name() {
        return top.toString();
    }

    @Override
    public String unit() {
        return "file";
    }

    @Override
    public long position() {
        return files;
    }

    private void enter(Path folder, String key) throws IOException {
        Path real = folder.toRealPath();
        if (levels.stream().anyMatch(level -> level.real().equals(real))) {
            throw refused("it links to a folder that holds it, so the files would never end; remove it");
        }
        try (Stream<Path> listing = Files.list(folder)) {
            List<Path> entries = listing.limit(NAMES_MAX + 1).sorted().toList();
            if (entries.size() > NAMES_MAX) throw refused("it has over " + NAMES_MAX + " names; import it in parts");
            levels.addLast(new Level(real, key, entries.iterator()));
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private void leave() {
        levels.removeLast();
        if (!levels.isEmpty()) return;
        if (ignored > NOTES_MAX) notes.accept("ignoring " + (ignored - NOTES_MAX) + " more of that kind");
        if (files == 0) notes.accept(top + ": it holds no files");
    }

    private boolean isLeftOut(Path path, String name) {
        if (name.equals(SyncedFolder.BOOKKEEPING)) return true;
        if (!LITTER.matcher(name).matches()) return false;
        if (++ignored <= NOTES_MAX) notes.accept("ignoring " + path + ", which another program keeps for itself");
        return true;
    }

    private void requireWithin(Path link) throws IOException {
        if (!Files.exists(link)) throw refused("it is a link that leads nowhere; remove it");
        if (!link.toRealPath().startsWith(levels.getFirst().real())) {
            throw refused("it is a link that leads out of the folder; remove it, or import a copy made with `cp -rL`");
        }
    }

    private KeyValue read(Path file, String key) throws IOException {
        if (Files.exists(file) && !Files.isRegularFile(file)) {
            throw refused("it is a pipe, a socket or a device; move it out of the folder");
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] value = in.readNBytes(Limits.VALUE_BYTES_MAX + 1);
            files++;
            bytesRead += value.length;
            return new KeyValue(Key.of(RawText.bytes(key)), value, 0, null).under(prefix);
        }
    }

    /** As {@link RawText}. Only a path's URI keeps the bytes of a name that is not UTF-8. */
    private static String nameOf(Path path) {
        String name = String.valueOf(path.getFileName());
        if (name.indexOf('\uFFFD') < 0) return name;
        String encoded = path.toUri().getRawPath().replaceFirst("/$", "").replace("+", "%2B");
        String bytes = URLDecoder.decode(encoded.substring(encoded.lastIndexOf('/') + 1), ISO_8859_1);
        return RawText.of(bytes.getBytes(ISO_8859_1));
    }
}
