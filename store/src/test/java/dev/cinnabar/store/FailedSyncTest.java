package dev.cinnabar.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.store.engine.Engine;
import dev.cinnabar.store.engine.EngineKind;
import dev.cinnabar.store.engine.Engines;
import dev.cinnabar.store.files.DataDirectory;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FailedSyncTest {
    private boolean failing;

    private final Machine machine = new RealMachine() {
        @Override
        public Engines engines() {
            return (kind, directory, tables, memoryBytes, create, onDamage) ->
                    failable(super.engines().open(kind, directory, tables, memoryBytes, create, onDamage));
        }
    };

    @Test
    void writesStayUnsyncedUntilASyncSucceeds(@TempDir Path directory) {
        try (DataDirectory data = DataDirectory.open(directory, Role.REPLICA, EngineKind.ROCKSDB);
                var store = new Store(data, 1 << 20, machine)) {
            store.create(DatabaseId.random());
            Stores.commit(store, Stores.put("a", "1"));

            failing = true;
            assertThatThrownBy(store::sync).hasMessage("the disk failed");
            assertThat(store.hasUnsyncedWrites()).isTrue();

            failing = false;
            store.sync();
            assertThat(store.hasUnsyncedWrites()).isFalse();
        }
    }

    private Engine failable(Engine real) {
        InvocationHandler handler = (proxy, method, arguments) -> {
            if (failing && method.getName().equals("sync"))
                throw new CinnabarException(ErrorCode.UNAVAILABLE, "the disk failed");
            return method.invoke(real, arguments);
        };
        return (Engine) Proxy.newProxyInstance(Engine.class.getClassLoader(), new Class<?>[] {Engine.class}, handler);
    }
}
