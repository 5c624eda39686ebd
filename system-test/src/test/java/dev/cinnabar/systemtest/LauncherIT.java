package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Most of these run a copy of the launcher in a small checkout, where scripts stand in for Java and Maven. */
@Sandboxed
class LauncherIT {
    private Sandbox sandbox;
    private Path source;

    @BeforeEach
    void makeCheckout(Sandbox sandbox) throws IOException {
        this.sandbox = sandbox;
        sandbox.shell("""
                        mkdir -p 'my checkout'/{bin,ops/src/main} tools && cp "$cinnabar" 'my checkout/bin'
                        touch -d '1 hour ago' 'my checkout'/{pom.xml,ops/pom.xml,ops/src/main/A.java,ops/src/main}
                        for tool in bash find flock mkdir readlink touch; do ln -s "$(command -v $tool)" tools; done
                        """).run().succeeded();
        source = sandbox.path("my checkout/ops/src/main/A.java");
        tool("java", "[[ $1 == -version ]] && echo 'openjdk version \"17.0.1\"' >&2 || printf '%s\\n' \"$@\"");
        tool("mvn", "echo \"mvn $*\"; echo built >>../builds; mkdir -p ops/target/lib; touch ops/target/lib/built");
    }

    @Test
    void theRealOneWorksThroughSymlinksFromAnyDirectory() {
        Outcome outcome = sandbox.shell("mkdir a b && ln -s \"$cinnabar\" a/c && ln -s ../a/c b/c && b/c --version")
                .run();
        assertThat(outcome.succeeded().out())
                .matches("cinnabar \\d+\\.\\d+\\.\\d+\n")
                .doesNotContain("0.0.0");
        assertThat(outcome.err()).isEmpty();
    }

    @Test
    void buildsOnlyWhenASourceHasChanged() throws IOException {
        Outcome first = launch().run().succeeded();
        assertThat(first.err()).contains("-Dquick -DskipTests -pl ops -am package");
        assertThat(first.out()).doesNotContain("mvn");
        assertThat(launch().run().succeeded().err()).isEmpty();

        ageTheBuild();
        Files.writeString(source, "changed");
        assertThat(launch().run().succeeded().err()).contains("building");

        ageTheBuild();
        Files.delete(source);
        assertThat(launch().run().succeeded().err()).contains("building");
    }

    @Test
    void commandsThatStartTogetherBuildOnce() {
        List<Child> commands = Stream.generate(() -> launch().start()).limit(4).toList();
        commands.forEach(command -> command.awaitExit(Sandbox.PATIENCE).succeeded());
        assertThat(sandbox.path("builds")).hasContent("built");
    }

    @Test
    void theUsersJavaOptionsComeLast() {
        Outcome outcome = launch().with("two words", "")
                .variable("CINNABAR_JAVA_OPTS", "-Xmx1g  -Xlog:gc*")
                .run();
        assertThat(outcome.succeeded().out().lines())
                .containsSequence("-Xmx1g", "-Xlog:gc*", "-jar")
                .endsWith("status", "two words", "");
    }

    @Test
    void saysWhatIsMissing() throws IOException {
        tool("mvn", "exit 1");
        Expect.refusal(launch().run(), 1, "the build failed");
        Files.delete(sandbox.path("tools/mvn"));
        Expect.refusal(launch().run(), 1, "needs Maven");
        tool("java", "echo 'openjdk version \"1.8.0_392\"' >&2");
        Expect.refusal(launch().run(), 1, "is Java 1.8.0_392", "Java 17");
        Files.delete(sandbox.path("tools/java"));
        Expect.refusal(launch().run(), 1, "java is not on the PATH", "Java 17");
    }

    private Launch launch() {
        return sandbox.command(sandbox.path("my checkout/bin/cinnabar").toString(), "status")
                .variable("PATH", sandbox.path("tools").toString())
                .variable("JAVA_HOME", "");
    }

    /** File times are coarse, so a change made at once might not look newer than the build. */
    private void ageTheBuild() throws IOException {
        Instant now = Instant.now();
        Files.setLastModifiedTime(source, FileTime.from(now.minusSeconds(120)));
        Files.setLastModifiedTime(
                sandbox.path("my checkout/ops/target/lib/built"), FileTime.from(now.minusSeconds(60)));
    }

    private void tool(String name, String script) throws IOException {
        Path file = Files.writeString(sandbox.path("tools/" + name), "#!/usr/bin/env bash\n" + script + "\n");
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
}
