package dev.cinnabar.systemtest;

import static org.assertj.core.util.Files.newTemporaryFolder;

import dev.cinnabar.store.files.DurableFiles;
import java.io.IOException;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.nio.file.Path;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.opentest4j.TestAbortedException;

/**
 * Gives a test class {@link Sandbox} parameters. A test has one of its own; a {@code BeforeAll} method
 * gets one that lasts for the class. A failure prints the processes' logs and keeps their directory.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@ExtendWith(Sandboxed.Extension.class)
@interface Sandboxed {
    final class Extension implements ParameterResolver, AfterEachCallback {
        private static final ExtensionContext.Namespace NAMESPACE = ExtensionContext.Namespace.create(Sandboxed.class);

        @Override
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
            return parameter.getParameter().getType() == Sandbox.class;
        }

        @Override
        public Sandbox resolveParameter(ParameterContext parameter, ExtensionContext context) {
            return context.getStore(NAMESPACE)
                    .getOrComputeIfAbsent(context.getUniqueId(), id -> new Lease(), Lease.class)
                    .sandbox;
        }

        @Override
        public void afterEach(ExtensionContext test) {
            if (test.getExecutionException()
                    .filter(e -> !(e instanceof TestAbortedException))
                    .isEmpty()) return;
            for (var context = test;
                    context != null;
                    context = context.getParent().orElse(null)) {
                Lease lease = context.getStore(NAMESPACE).get(context.getUniqueId(), Lease.class);
                if (lease == null) continue;
                lease.keep = true;
                System.err.println("==== " + test.getDisplayName() + " failed\n" + lease.sandbox.logs());
            }
        }
    }

    /** JUnit closes it when its test or class ends. */
    final class Lease implements AutoCloseable {
        // Not under target, because a socket's path must be short.
        private final Path directory = newTemporaryFolder().toPath();
        private final Sandbox sandbox = new Sandbox(directory);
        private boolean keep;

        @Override
        public void close() throws IOException {
            sandbox.close();
            if (!keep) DurableFiles.deleteTree(directory);
        }
    }
}
