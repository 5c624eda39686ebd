package dev.cinnabar.ops.api;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Token;
import dev.cinnabar.ops.secret.Trust;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** How a client command is let in. No node has a flag of these names, so the two can share an environment. */
public final class AccessOptions {
    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 92,
            description = "Send the token in this file (default: CINNABAR_TOKEN_FILE).")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--ca-cert",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 93,
            description = "For https, trust the CAs in this PEM file (default: CINNABAR_CA_CERT, or the system's).")
    @Nullable
    Path authorities;

    @Option(
            names = "--client-cert",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 94,
            description = "For https, show this PEM certificate (default: CINNABAR_CLIENT_CERT).")
    @Nullable
    Path certificate;

    @Option(
            names = "--client-key",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 95,
            description = "That certificate's PEM key (default: CINNABAR_CLIENT_KEY).")
    @Nullable
    Path key;

    /** For plain HTTP it loads nothing of TLS, which would double the time that a command takes. */
    public Remote remote(URI url, CommandLine command) {
        return remotes(List.of(url), command).get(0);
    }

    /** Each file is read once, because it may be a pipe. */
    public List<Remote> remotes(List<URI> urls, CommandLine command) {
        Token token = token(command);
        SSLContext tls = tls(urls);
        return urls.stream()
                .map(url -> new Remote(url, token, tls != null && isSecure(url) ? tls.getSocketFactory() : null))
                .toList();
    }

    /** Null if none of them needs TLS. */
    public @Nullable SSLContext tls(List<URI> urls) {
        return urls.stream().anyMatch(AccessOptions::isSecure) ? tls() : null;
    }

    private static boolean isSecure(URI url) {
        return "https".equals(url.getScheme());
    }

    public @Nullable Token token(CommandLine command) {
        if ((certificate == null) != (key == null)) {
            throw new ParameterException(command, "--client-cert and --client-key go together; give both, or neither");
        }
        return tokenFile == null ? null : Token.in(SecretFile.read("--token-file", tokenFile));
    }

    private SSLContext tls() {
        Trust trust = authorities == null ? Trust.ofSystem() : Trust.in(SecretFile.read("--ca-cert", authorities));
        return trust.context(own());
    }

    private @Nullable CertifiedKey own() {
        if (certificate == null || key == null) return null;
        var file = SecretFile.read("--client-cert", certificate);
        var own = CertifiedKey.in(file, SecretFile.read("--client-key", key));
        Instant expiry = own.certificate().getNotAfter().toInstant();
        if (expiry.isBefore(Instant.now())) throw file.unusable("the certificate expired at " + expiry + "; renew it");
        return own;
    }
}
