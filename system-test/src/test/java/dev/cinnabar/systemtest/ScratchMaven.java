package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;

/**
 * Maven, on copies of the sources and with a local repository of its own. That repository links to all of the user's
 * except {@code dev/cinnabar}, so nothing is downloaded twice, and what is installed stays in the sandbox.
 */
final class ScratchMaven {
    private final Sandbox sandbox;
    private final Path repository;

    ScratchMaven(Sandbox sandbox) throws IOException {
        this.sandbox = sandbox;
        this.repository = sandbox.path("repository");
        Path users =
                Path.of(System.getProperty("localRepository", System.getProperty("user.home") + "/.m2/repository"));
        link(users, repository, "dev");
        if (Files.isDirectory(users.resolve("dev"))) link(users.resolve("dev"), repository.resolve("dev"), "cinnabar");
    }

    /** Copies the checkout's files that match a glob into a new directory of the sandbox. */
    Path copy(String directory, String... globs) throws IOException {
        Path checkout = Sandbox.checkout();
        List<PathMatcher> wanted = Stream.of(globs)
                .map(glob -> checkout.getFileSystem().getPathMatcher("glob:" + glob))
                .toList();
        Files.walkFileTree(checkout, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(Path path, BasicFileAttributes unused) {
                boolean sources = !path.endsWith("target") && !path.endsWith(".git");
                return sources ? FileVisitResult.CONTINUE : FileVisitResult.SKIP_SUBTREE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes unused) throws IOException {
                Path name = checkout.relativize(file);
                if (wanted.stream().anyMatch(glob -> glob.matches(name))) {
                    Path copy = sandbox.path(directory).resolve(name);
                    Files.createDirectories(copy.getParent());
                    Files.copy(file, copy);
                }
                return FileVisitResult.CONTINUE;
            }
        });
        return sandbox.path(directory);
    }

    void run(Path project, String... arguments) {
        Outcome outcome = sandbox.command(
                        "mvn", "-B", "-q", "-f", project.toString(), "-Dmaven.repo.local=" + repository)
                .with(arguments)
                .variable("MAVEN_OPTS", System.getenv().getOrDefault("MAVEN_OPTS", "") + " -XX:TieredStopAtLevel=1")
                .run();
        assertThat(outcome.status()).as(outcome.out() + outcome.err()).isZero();
    }

    private static void link(Path from, Path into, String except) throws IOException {
        Files.createDirectories(into);
        try (Stream<Path> groups = Files.list(from)) {
            for (Path group : groups.filter(path -> !path.endsWith(except)).toList()) {
                Files.createSymbolicLink(into.resolve(group.getFileName()), group);
            }
        }
    }
}
