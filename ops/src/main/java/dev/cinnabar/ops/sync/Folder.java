package dev.cinnabar.ops.sync;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The folder on disk. A change is first staged whole, so that a full disk or a lost node leaves the old files as they
 * were; then each file is renamed into place. No symbolic link below the top is followed.
 */
final class Folder implements AutoCloseable {
    /** Tells whether something else has touched a file. */
    record Look(long bytes, FileTime modified) {}

    /** {@code blocked} has the files that could not be written, because something else is in their way. */
    record Swap(int written, int removed, List<String> blocked) {}

    private final Path top;
    private final Path stage;
    private final Path manifestFile;
    private final @Nullable Integer mode;
    private final FileChannel lock;
    private final Map<String, Path> staged = new HashMap<>();
    private Manifest manifest;

    /** {@code mode} is null to leave it to the umask. */
    Folder(Path top, byte[] prefix, @Nullable Integer mode) throws IOException {
        if (Files.exists(top) && !Files.isDirectory(top)) throw refusal(top + " is not a folder; name one");
        this.top = Files.createDirectories(top).toRealPath();
        this.mode = mode;
        Path own = this.top.resolve(Layout.RESERVED);
        if (!Files.isDirectory(own, NOFOLLOW_LINKS)) Files.createDirectory(own);
        stage = own.resolve("stage");
        manifestFile = SyncedFolder.manifestFile(this.top);
        lock = FileChannel.open(own.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (lock.tryLock() == null) throw refusal("another `cinnabar sync` keeps " + top + "; stop it first");
            manifest = Files.exists(manifestFile) ? readManifest(prefix) : new Manifest(prefix, Set.of(), false);
        } catch (IOException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    /** Null unless it is a file within the folder. */
    @Nullable
    Look look(String name) throws IOException {
        if (!isFile(name)) return null;
        var attributes = Files.readAttributes(top.resolve(name), BasicFileAttributes.class, NOFOLLOW_LINKS);
        return new Look(attributes.size(), attributes.lastModifiedTime());
    }

    /** Begins a change, and forgets any that was not swapped in. */
    void begin() throws IOException {
        staged.clear();
        DurableFiles.deleteTree(stage);
        Files.createDirectory(stage);
    }

    /** Stages the content, unless the file has it already. */
    void offer(String name, byte[] content) throws IOException {
        if (holds(name, content)) return;
        Path file = Files.createFile(stage.resolve(Integer.toString(staged.size())));
        try (var channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            if (mode != null) Files.setAttribute(file, "unix:mode", mode);
            for (var rest = ByteBuffer.wrap(content); rest.hasRemaining(); ) channel.write(rest);
            channel.force(true);
        }
        staged.put(name, file);
    }

    /** Makes {@code wanted} the folder's files. Whoever holds this object's monitor sees no swap half done. */
    synchronized Swap swap(Set<String> wanted) throws IOException {
        staged.keySet().retainAll(wanted);
        var unwanted = new TreeSet<>(manifest.files());
        unwanted.removeAll(wanted);
        var blocked = new ArrayList<String>();
        int removed = 0;
        boolean owed = manifest.reloadOwed();
        if (!staged.isEmpty() || !unwanted.isEmpty()) {
            // After a crash in the middle, the next run must know of every file, and still reload.
            var either = new TreeSet<>(wanted);
            either.addAll(unwanted);
            record(either, true);
            var touched = new HashSet<Path>();
            for (String name : unwanted) if (remove(name, touched)) removed++;
            for (var file : staged.entrySet()) {
                if (!install(file.getKey(), file.getValue(), touched)) blocked.add(file.getKey());
            }
            for (Path folder : touched) if (Files.isDirectory(folder)) DurableFiles.sync(folder);
        }
        int written = staged.size() - blocked.size();
        var files = new TreeSet<>(wanted);
        blocked.forEach(files::remove);
        record(files, owed || written + removed > 0);
        staged.clear();
        return new Swap(written, removed, blocked);
    }

    boolean owesReload() {
        return manifest.reloadOwed();
    }

    void reloaded() throws IOException {
        record(manifest.files(), false);
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private boolean holds(String name, byte[] content) throws IOException {
        Path file = top.resolve(name);
        return isFile(name)
                && Files.size(file) == content.length
                && (mode == null || mode == ((int) Files.getAttribute(file, "unix:mode") & 0777))
                && Files.isReadable(file)
                && Arrays.equals(Files.readAllBytes(file), content);
    }

    private boolean isFile(String name) {
        return foldersAbove(name).stream().allMatch(folder -> Files.isDirectory(folder, NOFOLLOW_LINKS))
                && Files.isRegularFile(top.resolve(name), NOFOLLOW_LINKS);
    }

    private boolean install(String name, Path from, Set<Path> touched) throws IOException {
        for (Path folder : foldersAbove(name)) {
            if (!Files.exists(folder, NOFOLLOW_LINKS)) Files.createDirectory(folder);
            if (!Files.isDirectory(folder, NOFOLLOW_LINKS)) return false;
            touched.add(folder);
        }
        if (Files.isDirectory(top.resolve(name), NOFOLLOW_LINKS)) return false;
        Files.move(from, top.resolve(name), StandardCopyOption.ATOMIC_MOVE);
        return true;
    }

    /** Also removes the folders that this empties. */
    private boolean remove(String name, Set<Path> touched) throws IOException {
        if (!isFile(name)) return false;
        Files.delete(top.resolve(name));
        List<Path> folders = foldersAbove(name);
        touched.addAll(folders);
        for (int depth = folders.size() - 1; depth > 0; depth--) {
            try {
                Files.delete(folders.get(depth));
            } catch (DirectoryNotEmptyException e) {
                break;
            }
        }
        return true;
    }

    /** From the top down. */
    private List<Path> foldersAbove(String name) {
        var folders = new ArrayList<>(List.of(top));
        for (int slash = name.indexOf('/'); slash >= 0; slash = name.indexOf('/', slash + 1)) {
            folders.add(top.resolve(name.substring(0, slash)));
        }
        return folders;
    }

    private void record(Set<String> files, boolean reloadOwed) throws IOException {
        if (files.equals(manifest.files()) && reloadOwed == manifest.reloadOwed()) return;
        var next = new Manifest(manifest.prefix(), files, reloadOwed);
        DurableFiles.replace(manifestFile, next.encode());
        manifest = next;
    }

    private Manifest readManifest(byte[] prefix) throws IOException {
        String remedy = "delete " + manifestFile + " to start afresh, which leaves the present files in place";
        Manifest found = Manifest.decode(Files.readAllBytes(manifestFile))
                .orElseThrow(() -> refusal("the list of files is damaged or from a later release; " + remedy));
        if (Arrays.equals(found.prefix(), prefix)) return found;
        throw refusal("%s is kept in step with %s; give that prefix or another folder, or %s"
                .formatted(top, RawText.quoted(found.prefix()), remedy));
    }

    private static CinnabarException refusal(String message) {
        return new CinnabarException(ErrorCode.CANNOT_START, message);
    }
}
