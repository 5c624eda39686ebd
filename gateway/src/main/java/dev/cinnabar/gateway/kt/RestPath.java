package dev.cinnabar.gateway.kt;

import dev.cinnabar.core.Key;
import dev.cinnabar.gateway.http.Faults;

/** A REST request's path: {@code /KEY} or {@code /DATABASE/KEY}, each part escaped as in a form. */
final class RestPath {
    private RestPath() {}

    static Key key(String path) {
        int start = path.startsWith("/") ? 1 : 0;
        int slash = path.indexOf('/', start);
        if (slash >= 0) {
            if (!Call.isTheDatabase(ColumnEncoding.fromUrl(path.substring(start, slash)))) {
                throw Errors.noDatabase("write a slash in a key as %2F, or put /0/ before the key");
            }
            // Kyoto Tycoon passes over one more slash here.
            start = slash + (path.startsWith("//", slash) ? 2 : 1);
        }
        String escaped = path.substring(start);
        return Faults.key(() -> Key.of(ColumnEncoding.fromUrl(escaped)));
    }
}
