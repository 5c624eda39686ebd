package dev.cinnabar.ops.sync;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.ops.text.RawText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Decides which file each key of a listing becomes. The outcome depends on the listing alone, so all servers agree
 * whatever order they saw the writes in.
 */
final class Layout {
    /** Every change costs a listing and a look at each file. */
    static final int KEYS_MAX = 100_000;

    /** The folder's own bookkeeping, which no key may reach. */
    static final String RESERVED = ".cinnabar-sync";

    /** What Linux allows between two slashes. */
    private static final int PART_BYTES_MAX = 255;

    record Source(Key key, long version) {}

    private final int prefixBytes;
    private final NavigableMap<String, Source> named = new TreeMap<>();
    private final List<String> refusals = new ArrayList<>();

    Layout(byte[] prefix) {
        prefixBytes = prefix.length;
    }

    /** A prefix that ends in the middle of a word means a folder: {@code app} is not to match {@code apple}. */
    static String prefixOf(String typed) {
        boolean endsInWord = !typed.isEmpty() && Character.isLetterOrDigit(typed.codePointBefore(typed.length()));
        return endsInWord ? typed + "/" : typed;
    }

    /** Returns the key's path within the folder, unless it can have none. */
    Optional<String> add(Key key, long version) {
        if (named.size() + refusals.size() >= KEYS_MAX) {
            throw new CinnabarException(
                    ErrorCode.TOO_LARGE, "the prefix has more than " + KEYS_MAX + " keys; give a longer one");
        }
        String name = RawText.of(Arrays.copyOfRange(key.bytes(), prefixBytes, key.length()));
        String flaw = flawOf(name);
        if (flaw != null) {
            refusals.add(refusal(key, flaw));
            return Optional.empty();
        }
        named.put(name, new Source(key, version));
        return Optional.of(name);
    }

    /** By path within the folder. */
    Map<String, Source> files() {
        var files = new TreeMap<>(named);
        files.keySet().removeIf(this::isFolder);
        return files;
    }

    /** A sentence for each key that gets no file. */
    List<String> refusals() {
        var all = new ArrayList<>(refusals);
        named.forEach((name, source) -> {
            if (isFolder(name)) all.add(refusal(source.key(), "other keys need a folder of that name"));
        });
        return all;
    }

    /** Why this cannot be a path within the folder, or null if it can. */
    static @Nullable String flawOf(String name) {
        if (!RawText.isUnicode(name)) return "it is not UTF-8";
        if (name.chars().anyMatch(Character::isISOControl)) return "it has a control character";
        for (String part : name.split("/", -1)) {
            if (part.isEmpty()) return "its path has an empty part";
            if (part.equals(".") || part.equals("..") || part.equals(RESERVED)) return "its path has the part " + part;
            if (part.getBytes(UTF_8).length > PART_BYTES_MAX) {
                return "a part of its path has more than " + PART_BYTES_MAX + " bytes";
            }
        }
        return null;
    }

    private boolean isFolder(String name) {
        String next = named.ceilingKey(name + "/");
        return next != null && next.startsWith(name + "/");
    }

    private static String refusal(Key key, String why) {
        return "the key " + RawText.quoted(key.bytes()) + " gets no file: " + why + "; rename it";
    }
}
