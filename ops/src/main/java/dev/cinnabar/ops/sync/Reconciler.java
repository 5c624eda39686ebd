package dev.cinnabar.ops.sync;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Brings the folder to the prefix as it was at one index. Confined to one thread. */
final class Reconciler {
    /** {@code troubles} has a sentence for each key that has no file. */
    record Pass(int files, int written, int removed, List<String> troubles) {}

    private record Held(long version, Folder.@Nullable Look look) {}

    private final NodeClient node;
    private final byte[] prefix;
    private final Folder folder;
    private final Map<String, Held> held = new HashMap<>();

    Reconciler(NodeClient node, byte[] prefix, Folder folder) {
        this.node = node;
        this.prefix = prefix;
        this.folder = folder;
    }

    /** Makes the next pass compare bytes, since a version means nothing in another database. */
    void forgetVersions() {
        held.clear();
    }

    Pass pass(Freshness freshness) throws IOException {
        Layout layout = held.isEmpty() ? null : stageChanges(freshness);
        if (layout == null) layout = stageAll(freshness);
        Map<String, Layout.Source> files = layout.files();
        held.clear();
        Folder.Swap swap = folder.swap(files.keySet());
        for (var file : files.entrySet()) {
            held.put(file.getKey(), new Held(file.getValue().version(), folder.look(file.getKey())));
        }
        var troubles = new ArrayList<>(layout.refusals());
        for (String name : swap.blocked()) {
            held.remove(name);
            troubles.add("cannot write " + Text.quote(name) + ": a folder, file or link is in its way; remove that");
        }
        return new Pass(held.size(), swap.written(), swap.removed(), troubles);
    }

    /** Reads only what differs. Null if one of those keys changed again meanwhile, so that they show no one index. */
    private @Nullable Layout stageChanges(Freshness freshness) throws IOException {
        folder.begin();
        Layout layout = list(freshness);
        var read = new HashMap<String, Layout.Source>();
        for (var file : layout.files().entrySet()) {
            String name = file.getKey();
            Layout.Source source = file.getValue();
            if (new Held(source.version(), folder.look(name)).equals(held.get(name))) continue;
            Optional<byte[]> value = node.get(source.key(), new Freshness(source.version(), false));
            if (value.isEmpty()) return null;
            folder.offer(name, value.get());
            read.put(name, source);
        }
        boolean exact = read.isEmpty() || list(freshness).files().entrySet().containsAll(read.entrySet());
        return exact ? layout : null;
    }

    /** A listing with values shows one index however fast the keys change. */
    private Layout stageAll(Freshness freshness) throws IOException {
        folder.begin();
        var layout = new Layout(prefix);
        try {
            node.list(prefix, true, freshness, page -> page.forEach(item -> stage(item, layout)));
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        }
        return layout;
    }

    private void stage(JsonObject item, Layout layout) {
        Optional<String> name = add(item, layout);
        try {
            if (name.isPresent()) folder.offer(name.get(), item.bytes("value"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Layout list(Freshness freshness) {
        var layout = new Layout(prefix);
        node.list(prefix, false, freshness, page -> page.forEach(item -> add(item, layout)));
        return layout;
    }

    private static Optional<String> add(JsonObject item, Layout layout) {
        return layout.add(Key.of(item.bytes("key")), item.number("version"));
    }
}
