package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Role;
import dev.cinnabar.ops.secret.NodeCredentials;
import dev.cinnabar.ops.secret.Pem;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.tls.Authority;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The files that {@code cinnabar certs} makes, and those that openssl does. */
@Sandboxed
class CertificatesIT {
    private static Sandbox shared;

    @BeforeAll
    static void makeFilesWithOpenssl(Sandbox sandbox) {
        shared = sandbox;
        Expect.installed(sandbox, "openssl");
        sandbox.shell("""
                set -e
                openssl req -x509 -newkey rsa:2048 -nodes -keyout ca.key -out ca.pem -subj /CN=ca -days 2
                openssl genrsa -traditional -out pkcs1.key 2048
                openssl ecparam -genkey -name secp384r1 -out sec1.key
                openssl genpkey -algorithm ed25519 -out ed25519.key
                openssl pkey -in sec1.key -aes256 -passout pass:secret -out locked.key
                sign() {
                  openssl req -new -key "$1.key" -subj "/CN=$2" |
                    openssl x509 -req -CA "${4:-ca}.pem" -CAkey "${4:-ca}.key" -days 1 -extfile <(echo -e "$3") -text -out "$2.pem"
                }
                host=subjectAltName=IP:127.0.0.1
                for kind in pkcs1 sec1 ed25519; do sign $kind $kind $host; done
                sign sec1 hostless keyUsage=digitalSignature
                sign sec1 server-only "$host\\nextendedKeyUsage=serverAuth"
                cp pkcs1.key middle.key
                sign middle middle basicConstraints=CA:true
                sign sec1 orphan $host middle
                cat orphan.pem middle.pem sec1.key | sed 's/$/\\r/' | tee chained.key >chained.pem
                openssl x509 -in sec1.pem -outform der -out der.pem
                """).run().succeeded();
    }

    @Test
    void aBridgeTakesUpARenewedCertificate(Sandbox sandbox) {
        String install = "cat $1/$2.pem $1/$2.key >own.new && mv own.new own.pem";
        String files = shared.path("").toString();
        sandbox.shell(install).with("bash", files, "sec1").run().succeeded();
        Child bridge = sandbox.cinnabar(
                        "bridge", "cluster", "--upstream=" + FreePorts.next(), "--url=" + FreePorts.next())
                .with("--tls-cert=own.pem", "--tls-key=own.pem", "--tls-ca=" + shared.path("ca.pem"), "--timeout=1ms")
                .start();
        bridge.awaitLog("waiting for the root");
        sandbox.shell(install).with("bash", files, "pkcs1").run().succeeded();
        bridge.awaitLog("reloaded the TLS certificates");
    }

    @ParameterizedTest
    @ValueSource(strings = {"pkcs1", "sec1", "ed25519", "chained"})
    void opensslsFilesServe(String name) {
        Path key = shared.path(name + ".key");
        try (var secrets = new Secrets();
                var network =
                        new Network("test", 1, secrets.tls(shared.path(name + ".pem"), key, shared.path("ca.pem")));
                Listener listener = network.bind(FreePorts.next())) {
            listener.serve(channel -> {});
            shared.command("openssl", "s_client", "-connect", listener.address().toString(), "-CAfile", "ca.pem")
                    .with("-verify_return_error", "-verify_ip", "127.0.0.1", "-cert", "sec1.pem", "-key", "sec1.key")
                    .run()
                    .succeeded();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sec1.pem        | locked.key | has a passphrase
            sec1.pem        | pkcs1.key  | is not the certificate's EC key
            pkcs1.pem       | ca.key     | is not the key of
            sec1.key        | sec1.pem   | holds no PEM certificate
            sec1.pem        | sec1.pem   | holds no PEM private key
            der.pem         | sec1.key   | are PEM
            hostless.pem    | sec1.key   | names no host
            server-only.pem | sec1.key   | both serverAuth and clientAuth
            orphan.pem      | sec1.key   | whose issuer is "CN=middle"
            absent.pem      | sec1.key   | no such file
            """)
    void filesThatCannotServeAreExplained(String certificate, String key, String why) {
        assertThatThrownBy(() -> NodeCredentials.in(file(certificate), file(key), file("ca.pem")))
                .hasMessageContaining(why);
    }

    @Test
    void certsIssuesFromAnotherToolsCaButNotPastItsEnd() {
        shared.cinnabar("certs", "--ca-dir=.", "--dir=issued", "--node=n=n.example,[fd00::1]")
                .run()
                .succeeded();
        shared.shell("openssl verify -CAfile ca.pem -verify_hostname n.example -verify_ip fd00::1 issued/n.pem")
                .run()
                .succeeded();
        assertThat(Pem.certificates(file("issued/n.pem")).get(0).getNotAfter())
                .isEqualTo(Pem.certificates(file("ca.pem")).get(0).getNotAfter());
    }

    @Test
    void certsAddsToItsDirectoryAndReplacesNothing(Sandbox sandbox) throws IOException {
        Expect.refusal(sandbox.cinnabar("certs", "--node=a=10.0.0.1:7400").run(), 2, "without ports");
        Expect.refusal(sandbox.cinnabar("certs", "--client=../a").run(), 2, "cannot name a certificate");
        assertThat(sandbox.path("certs")).doesNotExist();

        sandbox.shell("umask 0; \"$cinnabar\" certs --node a").run().succeeded();
        Map<Path, Integer> first = Expect.snapshot(sandbox.path("certs"));
        Expect.refusal(sandbox.cinnabar("certs", "--node=b", "--client=a").run(), 1, "a.pem", "nothing was made");
        assertThat(Expect.snapshot(sandbox.path("certs"))).isEqualTo(first);

        sandbox.cinnabar("certs", "--client=b").run().succeeded();
        assertThat(Expect.snapshot(sandbox.path("certs"))).containsAllEntriesOf(first);
        sandbox.shell("openssl verify -x509_strict -purpose sslclient -CAfile certs/ca.pem certs/a.pem certs/b.pem")
                .run()
                .succeeded();
        for (String name : List.of("ca", "a", "b")) {
            assertThat(Files.getPosixFilePermissions(sandbox.path("certs/" + name + ".key")))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
    }

    @Test
    void aNodeWithAnExpiredCertificateRunsAndRecoversWhenItIsRenewed(Sandbox sandbox) throws IOException {
        Instant lastWeek = Instant.now().minus(Duration.ofDays(7));
        var authority = Authority.create(lastWeek);
        Files.writeString(sandbox.path("ca.pem"), authority.own().certificate());
        Path own = sandbox.path("root.pem");
        write(own, authority.issue("root", List.of("127.0.0.1"), lastWeek, Duration.ofDays(1)));
        NodeProcess root = sandbox.node(Role.ROOT, "root")
                .flag("--tls-cert", own)
                .flag("--tls-key", own)
                .flag("--tls-ca", "ca.pem")
                .start()
                .awaitListening();
        Launch status = sandbox.cinnabar(
                "status", "--ca-cert=ca.pem", "--url=https://" + root.http().address());
        Expect.refusal(status.run(), 1, "its certificate has expired");
        root.process().awaitLog("the certificate expired at");

        write(own, authority.issue("root", List.of("127.0.0.1"), lastWeek, Duration.ofDays(2)));
        root.process().awaitLog("keeping the old TLS certificates");
        write(own, authority.issue("root", List.of("127.0.0.1"), lastWeek, Duration.ofDays(30)));
        root.process().awaitLog("reloaded the TLS certificates");
        status.run().succeeded();
    }

    private static void write(Path file, Authority.Issued issued) throws IOException {
        Files.writeString(file, issued.certificate() + issued.key());
    }

    private static SecretFile file(String name) {
        return SecretFile.read("the file", shared.path(name));
    }
}
