package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tarball and the .deb, unpacked outside the checkout. With -Dquick, add dist to the modules that are built. */
@Sandboxed
class PackagesIT {
    private static final Path BUILT = Sandbox.checkout().resolve("dist/target");
    private static final Path THIS_JAVA = Path.of(System.getProperty("java.home"));

    private static Sandbox unpacked;

    @BeforeAll
    static void unpack(Sandbox sandbox) {
        unpacked = sandbox;
        if (!Files.isDirectory(BUILT)) Expect.lacking("there are no packages; run mvn package");
        Expect.installed(unpacked, "dpkg-deb");
        shell("""
                mkdir 'my tarball' && tar -xf "$built"/cinnabar-*.tar.gz -C 'my tarball' --strip-components 1
                dpkg-deb -x "$built"/cinnabar_*.deb deb
                """);
    }

    @Test
    void theDebRunsDevWithOnlyJava(Sandbox sandbox) throws IOException {
        runsDev(sandbox, unpacked.path("deb/usr/bin/cinnabar"), THIS_JAVA);
    }

    @Test
    void theTarballRunsDevOnTheNewestJava(Sandbox sandbox) throws IOException {
        runsDev(sandbox, unpacked.path("my tarball/bin/cinnabar"), newestJava());
    }

    @Test
    void aCheckoutIgnoresTheClassArchivesOfAnotherJavaQuietly(Sandbox sandbox) throws IOException {
        Outcome outcome = sandbox.cinnabar("--version")
                .variable("JAVA_HOME", newestJava().toString())
                .run();
        assertThat(outcome.succeeded().err()).isEmpty();
    }

    @Test
    void aLauncherThatWasCopiedAwaySaysSo(Sandbox sandbox) {
        Expect.refusal(
                sandbox.shell("mkdir bin && cp \"$cinnabar\" bin && bin/cinnabar dev")
                        .run(),
                1,
                "instead of copying it");
    }

    @Test
    void bothHoldWhatTheManualListsAndBelongToRoot() {
        shell("""
                cd 'my tarball'
                test -x bin/cluster -a -x ../deb/usr/lib/cinnabar/bin/cluster -a -d ../deb/etc/cinnabar
                test -s share/doc/docs/install.md -a -s share/examples/proxy.toml -a -s share/monitoring/alerts.yml
                diff -r share/systemd ../deb/lib/systemd/system
                diff -r share/examples ../deb/usr/share/cinnabar/examples
                diff -r share/monitoring ../deb/usr/share/cinnabar/monitoring
                diff -r share/doc ../deb/usr/share/doc/cinnabar
                diff share/completion/cinnabar.bash ../deb/usr/share/bash-completion/completions/cinnabar
                """);
        assertThat(shell("tar -tvf \"$built\"/*.tar.gz && dpkg-deb -c \"$built\"/*.deb")
                        .lines())
                .isNotEmpty()
                .allMatch(line -> line.matches("(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|l\\S+) root/root .*"));
    }

    @Test
    void systemdFindsNoFaultInTheUnits() {
        Expect.installed(unpacked, "systemd-analyze");
        // It looks for the command only where the package would have been installed.
        assertThat(shell("""
                        cp -r deb/lib/systemd/system units
                        sed -i "s|^ExecStart=cinnabar |ExecStart=$PWD/deb/usr/bin/cinnabar |" units/*
                        systemd-analyze verify units/cinnabar-{root,replica,relay,proxy,analytics}@main.service 2>&1
                        """)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            re             | relay replica restore revert
            proxy --cache- | --cache-size
            bridge k       | kt
            bridge kt --up | --upstream
            rollout re     | release resume
            producer r     | remove rotate
            member tr      | transfer-leader
            member add --j | --json
            feature e      | enable
            """)
    void bashCompletes(String typed, String offered) {
        String replies = shell("""
                set +e
                source deb/usr/share/bash-completion/completions/cinnabar
                COMP_LINE='cinnabar %s'
                COMP_WORDS=($COMP_LINE) COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                _complete_cinnabar
                printf '%%s\\n' "${COMPREPLY[@]}"
                """.formatted(typed));
        assertThat(replies.lines()).containsExactlyInAnyOrder(offered.split(" ", -1));
    }

    @Test
    void theShellMayBeNamed(Sandbox sandbox) {
        shell("deb/usr/bin/cinnabar completion zsh | cmp - deb/usr/share/bash-completion/completions/cinnabar");
        Expect.refusal(sandbox.cinnabar("completion", "fish").run(), 2, "name bash or zsh");
    }

    /** The PATH has no Maven and no tool of the JDK but java, and no variable helps. */
    private static void runsDev(Sandbox sandbox, Path launcher, Path javaHome) throws IOException {
        sandbox.shell("mkdir tools && ln -s \"$(command -v bash)\" \"$(command -v readlink)\" tools")
                .run()
                .succeeded();
        Files.createSymbolicLink(sandbox.path("tools/java"), javaHome.resolve("bin/java"));
        Files.createSymbolicLink(sandbox.path("tools/cinnabar"), launcher);
        List<String> bare = List.of(
                "env", "-i", "PATH=" + sandbox.path("tools"), "CINNABAR_JAVA_OPTS=-XX:TieredStopAtLevel=1", "cinnabar");
        Child dev = sandbox.command(bare.toArray(String[]::new))
                .with("dev", "--http", "127.0.0.1:0", "--edge-http", "127.0.0.1:0")
                .start();
        dev.awaitOutput("Ctrl-C");
        assertThat(dev.err()).isEmpty();

        assertThat(offered(sandbox, bare, dev, "put").run().succeeded().err()).isEmpty();
        Outcome read = offered(sandbox, bare, dev, "get").with("--consistent").run();
        assertThat(read.succeeded().out()).isEqualTo("hello");
        assertThat(dev.terminate().succeeded().err()).doesNotContain("WARNING");
    }

    private static Launch offered(Sandbox sandbox, List<String> launcher, Child dev, String command) {
        Matcher line = Pattern.compile("\n  cinnabar (" + command + " .*)").matcher(dev.out());
        assertThat(line.find()).as(dev.out()).isTrue();
        return sandbox.command(launcher.toArray(String[]::new))
                .with(line.group(1).split(" ", -1));
    }

    /** Of those that are installed beside this one, which may be the newest itself. */
    private static Path newestJava() throws IOException {
        try (Stream<Path> homes = Files.list(THIS_JAVA.getParent())) {
            return homes.filter(home -> featureRelease(home).isPresent())
                    .max(Comparator.comparing(home -> featureRelease(home).orElseThrow()))
                    .orElse(THIS_JAVA);
        }
    }

    private static Optional<Integer> featureRelease(Path home) {
        try {
            return Pattern.compile("JAVA_VERSION=\"(\\d+)")
                    .matcher(Files.readString(home.resolve("release")))
                    .results()
                    .map(version -> Integer.parseInt(version.group(1)))
                    .findFirst();
        } catch (IOException notAJavaHome) {
            return Optional.empty();
        }
    }

    private static String shell(String script) {
        return unpacked.shell("set -e\n" + script)
                .variable("built", BUILT.toString())
                .run()
                .succeeded()
                .out();
    }
}
