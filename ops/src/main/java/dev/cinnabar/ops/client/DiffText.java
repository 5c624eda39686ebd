package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.ops.api.Freshness;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.text.LineDiff;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Prints how keys differ, for people. */
final class DiffText {
    private final Terminal terminal;
    private final NodeClient node;

    /** {@code node} is asked for the values that were too large for the diff itself. */
    DiffText(Terminal terminal, NodeClient node) {
        this.terminal = terminal;
        this.node = node.uncounted();
    }

    /** One side of an item of {@code /v1/diff}; null where the key is absent. */
    static @Nullable JsonObject side(JsonObject item, String name) {
        return item.has(name) ? item.object(name) : null;
    }

    /** {@code page} is the answer that the sides come from. */
    void print(JsonObject page, byte[] key, @Nullable JsonObject before, @Nullable JsonObject after) {
        terminal.println("--- " + RawText.quoted(key) + " " + describe(before));
        terminal.println("+++ " + RawText.quoted(key) + " " + describe(after));
        byte[] old = value(key, before, page.number("from"));
        byte[] changed = value(key, after, page.number("to"));
        if (Arrays.equals(old, changed)) return;
        String oldText = RawText.of(old);
        String changedText = RawText.of(changed);
        if (isText(oldText) && isText(changedText))
            LineDiff.hunks(oldText, changedText).forEach(terminal::println);
        else terminal.println("binary values differ");
    }

    private byte[] value(byte[] key, @Nullable JsonObject side, long index) {
        if (side == null) return new byte[0];
        if (side.hasBytes("value")) return side.bytes("value");
        return node.get(Key.of(key), new Freshness(0, false, index))
                .orElseThrow(() -> new CinnabarException(
                        ErrorCode.WRONG_DATABASE,
                        "the node changed to another database during the diff; run it again"));
    }

    private static boolean isText(String text) {
        return RawText.isUnicode(text) && text.indexOf('\0') < 0;
    }

    private static String describe(@Nullable JsonObject side) {
        if (side == null) return "absent";
        return "version " + side.number("version") + ", " + Table.size(side.number("size"))
                + (side.number("flags") == 0 ? "" : ", flags " + side.number("flags"))
                + side.text("expires_at").map(time -> ", expires " + time).orElse("");
    }
}
