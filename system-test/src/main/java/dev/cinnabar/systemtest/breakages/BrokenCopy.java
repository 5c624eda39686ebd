package dev.cinnabar.systemtest.breakages;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.ToolProvider;

/**
 * A scratch copy of the product with one breakage. Only the patched source is compiled. Its classes go before all others
 * for a check that runs in one JVM, and into a copy of the built jars for one that starts {@code bin/cinnabar}.
 */
final class BrokenCopy {
    private final Path checkout;
    private final Path scratch;
    private final Breakage breakage;

    BrokenCopy(Path checkout, Path scratch, Breakage breakage) {
        this.checkout = checkout;
        this.scratch = scratch;
        this.breakage = breakage;
    }

    /** This JVM's, with the broken classes first. */
    String classPath() {
        return classes() + ":" + String.join(":", ownClassPath());
    }

    void compile() throws IOException {
        Path source = scratch.resolve(breakage.source());
        Files.createDirectories(source.getParent());
        Files.writeString(source, breakage.applyTo(Files.readString(checkout.resolve(breakage.source()))));
        JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
        if (javac == null) throw new IllegalStateException("this Java has no compiler; use a JDK");
        var messages = new ByteArrayOutputStream();
        String[] arguments = {
            "-proc:none",
            "-encoding",
            "UTF-8",
            "-cp",
            classPath(),
            "-d",
            classes().toString(),
            source.toString()
        };
        if (javac.run(null, messages, messages, arguments) != 0)
            throw new IllegalStateException("it does not compile: " + messages.toString(StandardCharsets.UTF_8));
    }

    /** Lays the launcher and the jars out as in a package, which the launcher never builds. */
    void install() throws IOException {
        Path launcher = Files.createDirectory(scratch.resolve("bin")).resolve("cinnabar");
        Files.copy(checkout.resolve("bin/cinnabar"), launcher, StandardCopyOption.COPY_ATTRIBUTES);
        Path lib = Files.createDirectory(scratch.resolve("lib"));
        int patched = 0;
        try (var jars = Files.newDirectoryStream(checkout.resolve("ops/target/lib"), "*.jar")) {
            for (Path jar : jars) {
                Path copy = Files.copy(jar, lib.resolve(jar.getFileName()));
                if (copy.getFileName().toString().startsWith("cinnabar") && patch(copy)) patched++;
            }
        }
        if (patched != 1) throw new IllegalStateException(patched + " jars have the classes of " + breakage.source());
    }

    /** False if the classes belong in another. */
    private boolean patch(Path jar) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(jar);
                Stream<Path> walk = Files.walk(classes())) {
            List<Path> names =
                    walk.filter(Files::isRegularFile).map(classes()::relativize).toList();
            if (names.stream().noneMatch(name -> Files.exists(zip.getPath(name.toString())))) return false;
            for (Path name : names)
                Files.copy(classes().resolve(name), zip.getPath(name.toString()), StandardCopyOption.REPLACE_EXISTING);
            return true;
        }
    }

    private Path classes() {
        return scratch.resolve("classes");
    }

    private static List<String> ownClassPath() {
        return Stream.of(System.getProperty("java.class.path").split(":", -1))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .toList();
    }
}
