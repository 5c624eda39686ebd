package dev.cinnabar.analytics;

import dev.cinnabar.analytics.store.Database;
import dev.cinnabar.analytics.store.DuckDb;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class OnDuckDbTest extends ReportsContract {
    @TempDir
    Path directory;

    @Override
    Database emptyDatabase() {
        return new DuckDb(directory);
    }
}
