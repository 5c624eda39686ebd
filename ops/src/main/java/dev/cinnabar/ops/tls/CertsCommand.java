package dev.cinnabar.ops.tls;

import static dev.cinnabar.ops.tls.CertificateFiles.CA;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.text.Terminal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

@Command(
        name = "certs",
        description = "Make certificates for nodes and clients, and a CA if there is none. It replaces no file.",
        footer = {
            "  cinnabar certs --node root-1=10.0.0.1 --node proxy-1.example.net --client alice",
            "  cinnabar certs --ca-dir certs --dir renewed --node root-1=10.0.0.1"
        })
public final class CertsCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Option(
            names = "--node",
            paramLabel = "NAME[=HOST,...]",
            converter = Subject.Node.class,
            description = "Make NAME.pem and NAME.key for a node at these names or addresses (default: NAME),"
                    + " and at loopback. Repeat it for each node.")
    List<Subject> nodes = new ArrayList<>();

    @Option(
            names = "--client",
            paramLabel = "NAME",
            converter = Subject.Client.class,
            description = "Make them for a client, which may read over HTTP but cannot act as a node.")
    List<Subject> clients = new ArrayList<>();

    @Option(
            names = "--dir",
            paramLabel = "DIR",
            defaultValue = "certs",
            converter = Values.File.class,
            description = "Where the files go, and where ca.pem and ca.key are found or made (default: ./certs).")
    Path directory;

    @Option(
            names = "--ca-dir",
            paramLabel = "DIR",
            converter = Values.File.class,
            description = "Sign with the ca.pem and ca.key in this directory instead.")
    @Nullable
    Path caDirectory;

    @Option(
            names = "--valid-for",
            paramLabel = "TIME",
            defaultValue = "365d",
            converter = Values.Time.class,
            description = "How long the certificates last (default: 365d). A new CA lasts ten years.")
    Duration life;

    private final Terminal terminal;

    public CertsCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        List<Subject> subjects = Stream.concat(nodes.stream(), clients.stream()).toList();
        var files = new CertificateFiles(directory);
        check(subjects, files);

        Instant now = Instant.now();
        var made = new LinkedHashMap<String, Authority.Issued>();
        Authority authority;
        if (caDirectory == null && !files.has(CA)) {
            authority = Authority.create(now);
            made.put(CA, authority.own());
        } else {
            var home = caDirectory == null ? files : new CertificateFiles(caDirectory);
            authority = Authority.in(
                    SecretFile.read("the CA's certificate", home.certificate(CA)),
                    SecretFile.read("the CA's key", home.key(CA)),
                    now);
        }
        for (Subject subject : subjects) {
            made.put(subject.name(), authority.issue(subject.name(), subject.hosts(), now, life));
        }
        files.add(made);

        if (made.containsKey(CA)) report(files, CA, "a new CA; give its key to no node", authority.own());
        for (Subject subject : subjects) {
            String what = subject.hosts().isEmpty() ? "a client" : "a node at " + String.join(", ", subject.hosts());
            report(files, subject.name(), what, requireNonNull(made.get(subject.name())));
        }
    }

    private void check(List<Subject> subjects, CertificateFiles files) {
        if (subjects.isEmpty()) throw wrongUsage("say whom the certificates are for, as in --node root-1=10.0.0.1");
        if (life.toSeconds() < 1) throw wrongUsage("--valid-for is too short; give at least 1s");
        var names = new HashSet<String>();
        for (Subject subject : subjects) {
            if (!names.add(subject.name()))
                throw wrongUsage(subject.name() + " is named twice; each has its own files");
            if (files.has(subject.name())) {
                throw new CinnabarException(
                        ErrorCode.CONFLICT,
                        "%s or its key exists, so nothing was made; to renew it, give a new --dir and the CA's as --ca-dir"
                                .formatted(files.certificate(subject.name())));
            }
        }
    }

    private void report(CertificateFiles files, String name, String what, Authority.Issued issued) {
        terminal.println(
                "%s, %s: until %s, %s".formatted(files.certificate(name), files.key(name), issued.expiry(), what));
    }

    private ParameterException wrongUsage(String message) {
        return new ParameterException(spec.commandLine(), message);
    }
}
