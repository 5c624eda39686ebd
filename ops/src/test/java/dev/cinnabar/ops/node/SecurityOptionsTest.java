package dev.cinnabar.ops.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.text.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeSet;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Nothing is bound here. TLS stands for the three flags, and ADMIN and READ for those of the token files. */
class SecurityOptionsTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ROOT  | HTTP      | TLS ADMIN         |
            ROOT  | HTTP      | TLS               | add --admin-token-file
            ROOT  | HTTP      | ADMIN             | add --tls-cert
            ROOT  | HTTP      | --insecure        |
            ROOT  | RAFT      | TLS               |
            ROOT  | PEER      | ADMIN             | add --tls-cert
            ROOT  | PEER      | TLS READ          | a root takes no --read-token-file
            PROXY | HTTP      | TLS               |
            PROXY | HTTP      | READ              | add --tls-cert
            PROXY | HTTP      | TLS --plain-http  | drop --plain-http
            PROXY | MEMCACHED | TLS READ          | --insecure
            ROOT  | KT_HTTP   | TLS ADMIN         |
            ROOT  | KT_HTTP   | TLS               | add --admin-token-file
            PROXY | KT_HTTP   | READ              | --kt-http 0.0.0.0:1 can be reached
            PROXY | HTTP      | --tls-cert=c      | go together
            """)
    void whatAListenerBeyondLoopbackNeeds(Role role, Endpoint endpoint, String flags, String advice)
            throws IOException {
        NodeCommand node = parse(role, flags);
        ThrowingCallable check = () -> node.security.check(
                node.process, role, Map.of(endpoint, new Values.Listen().convert("0.0.0.0:1")), node.adminTokenFile());
        if (advice == null) assertThatCode(check).doesNotThrowAnyException();
        else assertThatThrownBy(check).isInstanceOf(ParameterException.class).hasMessageContaining(advice);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ROOT  | --http=127.0.0.1:1 ADMIN                             | false | [127.0.0.1]
            ROOT  | --http=0.0.0.0:1 ADMIN --insecure                    | true  | any
            ROOT  | --http=0.0.0.0:1 --insecure                          | false | any
            PROXY | --http=127.0.0.1:1 TLS                               | false | any
            PROXY | --http=127.0.0.1:1 TLS --plain-http READ             | true  | [127.0.0.1]
            PROXY | --http=0.0.0.0:1 TLS --insecure                      | true  | any
            PROXY | --http=0.0.0.0:1 --insecure --allowed-hosts=KV.test. | false | [0.0.0.0, kv.test]
            ROOT  | --http=127.0.0.1:1 --kt-http=0.0.0.0:2 TLS ADMIN     | true  | any
            PROXY | --http=0.0.0.0:1 --kt-http=127.0.0.2:2 --insecure    | false | [127.0.0.2]
            PROXY | --http=0.0.0.0:1 --kt-http=unix:kt TLS               | false | any
            PROXY | --kt-http=unix:kt READ                               | true  | any
            """)
    void whatAReaderNeeds(Role role, String flags, boolean guarded, String hosts) throws IOException {
        NodeCommand node = parse(role, flags);
        try (var secrets = new Secrets()) {
            AccessPolicy policy = node.security
                    .policies(node.process, role, node.addresses(), node.adminTokenFile(), secrets)
                    .get(node.ktHttp == null ? Endpoint.HTTP : Endpoint.KT_HTTP);
            assertThat(policy.guardsReads()).isEqualTo(guarded);
            assertThat(policy.hosts() == null ? "any" : new TreeSet<>(policy.hosts()))
                    .hasToString(hosts);
        }
    }

    private NodeCommand parse(Role role, String flags) throws IOException {
        Path token = Files.writeString(directory.resolve("token"), "t");
        String line = flags.replace("TLS", "--tls-cert=c --tls-key=k --tls-ca=a")
                .replace("ADMIN", "--admin-token-file=" + token)
                .replace("READ", "--read-token-file=" + token);
        NodeCommand node = role == Role.ROOT ? new RootCommand(new Terminal()) : new ProxyCommand(new Terminal());
        String required = role == Role.ROOT ? "--data=d " : "--data=d --upstream=a:1 ";
        return CommandLine.populateCommand(node, (required + line).split(" ", -1));
    }
}
