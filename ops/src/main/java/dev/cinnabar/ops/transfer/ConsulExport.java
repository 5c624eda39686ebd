package dev.cinnabar.ops.transfer;

import static dev.cinnabar.ops.transfer.Fields.refused;

import com.fasterxml.jackson.core.JsonToken;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.TextReader;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What {@code consul kv export} writes, and what Consul's {@code /v1/kv/?recurse} answers. */
final class ConsulExport extends JsonDocument {
    //   [{"key": "app/port", "flags": 0, "value": "ODA="}, ...]
    //
    // Consul Enterprise adds "namespace" and "partition". The HTTP API has capitals, null for an empty value, and
    // fields of its own bookkeeping.
    private static final String TOOL = "`consul kv export`";

    /** Whether the user named the format. If not, this may be some other array, whose values are not base64. */
    private final boolean certain;

    private boolean inArray;
    private @Nullable String onlyScope;

    ConsulExport(TextReader text, boolean certain) throws IOException {
        super(text);
        this.certain = certain;
    }

    /** Exports that were appended to one file are read in turn. */
    @Override
    boolean advance() throws IOException {
        for (JsonToken token; (token = json.nextToken()) != null; ) {
            if (inArray && token != JsonToken.END_ARRAY) return true;
            if (!inArray && token != JsonToken.START_ARRAY) {
                throw refused("it is not a JSON array, as " + TOOL + " writes; check the file and --format");
            }
            inArray = !inArray;
        }
        return false;
    }

    @Override
    KeyValue record() throws IOException {
        if (!json.hasToken(JsonToken.START_OBJECT)) throw refused("it is not a JSON object, as " + TOOL + " writes");
        byte[] key = null;
        String value = null;
        long flags = 0;
        String partition = "default";
        String namespace = "default";
        var seen = new HashSet<String>();
        for (String written; (written = json.nextFieldName()) != null; ) {
            json.nextToken();
            String name = written.toLowerCase(Locale.ROOT);
            switch (name) {
                case "key" -> key = Fields.bytes(name, Fields.string(json, name));
                case "value" -> value = json.hasToken(JsonToken.VALUE_NULL) ? "" : Fields.string(json, name);
                case "flags" -> flags = flags();
                case "partition" -> partition = Fields.string(json, name);
                case "namespace" -> namespace = Fields.string(json, name);
                case "createindex", "modifyindex", "lockindex", "session" -> json.skipChildren();
                default -> {
                    if (!certain && Fields.NAMES.contains(name)) throw notConsul("it has " + name);
                    throw Fields.unknown(written, List.of("key", "flags", "value"));
                }
            }
            if (!seen.add(name)) throw refused("it gives its " + name + " twice; remove one");
        }
        if (!certain && !seen.contains("flags")) throw notConsul("it has no flags");
        if (key == null || value == null) throw refused("it has no " + (key == null ? "key" : "value") + "; add one");
        requireOneScope(partition + "/" + namespace);
        return new KeyValue(Key.of(key), Fields.exported("value", value, TOOL), flags, null);
    }

    private long flags() throws IOException {
        if (json.hasToken(JsonToken.VALUE_NUMBER_INT) && json.getDoubleValue() > Fields.FLAGS_MAX) {
            throw refused(("its flags are %s, and a key here holds at most %d (Consul's locks have such flags);"
                            + " leave those keys out with jq 'map(select(.flags <= %2$d))'")
                    .formatted(json.getText(), Fields.FLAGS_MAX));
        }
        return Fields.flags(json);
    }

    private void requireOneScope(String scope) {
        if (onlyScope == null) onlyScope = scope;
        if (onlyScope.equals(scope)) return;
        throw refused("keys of the namespaces %s and %s could collide; export each alone, and give it a --prefix"
                .formatted(Text.quote(onlyScope), Text.quote(scope)));
    }

    private static RuntimeException notConsul(String sign) {
        return refused(sign + ", so this JSON array is not what " + TOOL + " writes; make JSON Lines of it with"
                + " `jq -c '.[]'`, or give --format consul if its values are base64");
    }
}
