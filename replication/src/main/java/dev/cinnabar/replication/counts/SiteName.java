package dev.cinnabar.replication.counts;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.store.files.DurableFiles;
import dev.cinnabar.store.files.Facts;
import java.io.IOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The site that a node's reads are counted for: the one it was given, or else that of the last relay it followed. */
final class SiteName {
    private static final String FACT = "site";
    private static final Logger LOG = LoggerFactory.getLogger(SiteName.class);

    private final boolean given;
    private final Path file;
    private volatile String name = CountSettings.DEFAULT_SITE;

    /** {@code file} keeps a relay's, for a start without any relay. */
    SiteName(@Nullable String chosen, Path file) {
        given = chosen != null;
        this.file = file;
        try {
            name = chosen != null
                    ? chosen
                    : Facts.read(file, facts -> URLDecoder.decode(Facts.required(facts, FACT), StandardCharsets.UTF_8))
                            .orElse(name);
        } catch (IOException | CinnabarException e) {
            LOG.warn("cannot read {}; this node is in the site {} until a relay names another", file, name);
        }
    }

    String get() {
        return name;
    }

    /** {@code theirs} is empty unless the upstream is a relay. */
    void heard(String theirs) {
        if (given || theirs.isEmpty() || theirs.equals(name)) return;
        name = theirs;
        try {
            DurableFiles.createDirectories(requireNonNull(file.getParent()));
            Facts.write(file, Map.of(FACT, URLEncoder.encode(theirs, StandardCharsets.UTF_8)));
        } catch (IOException e) {
            LOG.warn("cannot write {} ({}); the site will be asked for again after a restart", file, e.toString());
        }
    }
}
