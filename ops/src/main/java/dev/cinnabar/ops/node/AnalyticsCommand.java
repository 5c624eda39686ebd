package dev.cinnabar.ops.node;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.analytics.Collector;
import dev.cinnabar.analytics.store.ClickHouse;
import dev.cinnabar.analytics.store.CountStore;
import dev.cinnabar.analytics.store.Database;
import dev.cinnabar.analytics.store.DuckDb;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.http.AccessPolicy;
import dev.cinnabar.ops.analytics.RootMember;
import dev.cinnabar.ops.api.AccessOptions;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.server.AuxiliaryListener;
import dev.cinnabar.ops.server.Endpoint;
import dev.cinnabar.ops.server.Lifetime;
import dev.cinnabar.ops.server.Protection;
import dev.cinnabar.ops.server.Secrets;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import java.net.URI;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "analytics",
        description = {
            "Run the collector: it stores the fleet's counts of reads, and makes reports from them.",
            "With access control on, --token-file is the root's admin token."
        },
        customSynopsis = "cinnabar analytics --url URL,... (--data DIR | --clickhouse JDBC_URL) [--http ADDR]",
        footer = {
            "  cinnabar analytics --url http://127.0.0.1:7400 --data analytics",
            "  cinnabar analytics --url http://127.0.0.1:7400 --clickhouse jdbc:clickhouse://127.0.0.1:8123"
        })
public final class AnalyticsCommand implements Runnable {
    @Option(
            names = "--url",
            paramLabel = "URL",
            split = ",",
            defaultValue = "http://127.0.0.1:7400",
            converter = Values.Url.class,
            order = 1,
            description = "The HTTP address of every member of the root (default: http://127.0.0.1:7400).")
    List<URI> urls = List.of();

    @Option(
            names = "--data",
            paramLabel = "DIR",
            converter = Values.File.class,
            order = 2,
            description = "Keep the counts in DuckDB, in this directory. It is created if need be.")
    @Nullable
    Path data;

    @Option(
            names = "--clickhouse",
            paramLabel = "JDBC_URL",
            order = 3,
            description = "Keep them in ClickHouse instead: " + ClickHouse.URL_FORM + ", with the driver's options.")
    @Nullable
    String clickHouse;

    @Option(
            names = "--clickhouse-password-file",
            paramLabel = "FILE",
            converter = Values.File.class,
            order = 4,
            description = "The password of the URL's user.")
    @Nullable
    Path passwordFile;

    @Option(
            names = "--http",
            paramLabel = "ADDR",
            converter = Values.Tcp.class,
            order = 10,
            description = "Serve reports, health and metrics on HOST:PORT. The root serves the reports in any case.")
    Address.@Nullable Tcp http;

    @Mixin
    ProcessOptions process;

    @Mixin
    SecurityOptions security;

    @Mixin
    AccessOptions access;

    private final Terminal terminal;

    public AnalyticsCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Lifetime lifetime = Lifetime.begin();
        Map<Endpoint, Address> addresses = http == null ? Map.of() : Map.of(Endpoint.HTTP, http);
        // Its listener has the rules of any node that is not a root.
        security.check(process, Role.REPLICA, addresses, null);
        List<RootMember> members =
                access.remotes(urls.stream().distinct().toList(), process.command.commandLine()).stream()
                        .map(RootMember::new)
                        .toList();
        var store = new CountStore(database(), InstantSource.system());
        try (var secrets = new Secrets();
                var listener = new AuxiliaryListener();
                var collector = new Collector(members, store, InstantSource.system(), listener.meters())) {
            Protection protection = security.protection(process, secrets);
            AccessPolicy policy = security.policies(process, Role.REPLICA, addresses, null, secrets)
                    .get(Endpoint.HTTP);
            String line = "listening role=analytics";
            if (http != null) line += " http=" + listener.serve(http, protection, requireNonNull(policy), collector);
            // A server that is away may come back; a file that cannot be opened needs an operator.
            if (clickHouse == null) store.open();
            secrets.watch(listener.meters());
            collector.start();
            terminal.notice(RawText.printable(line));
            lifetime.awaitStop();
        }
    }

    private Database database() {
        if (clickHouse == null) {
            if (data == null)
                throw process.wrongUsage(
                        "the counts need a place; add --data DIR, or --clickhouse " + ClickHouse.URL_FORM);
            if (passwordFile != null) throw process.wrongUsage("--clickhouse-password-file needs --clickhouse");
            return new DuckDb(data);
        }
        // The URL is not repeated, as it could hold a password.
        if (!ClickHouse.isUrl(clickHouse))
            throw process.wrongUsage("--clickhouse takes a JDBC URL; write it like " + ClickHouse.URL_FORM);
        if (passwordFile == null) return new ClickHouse(clickHouse, null);
        return new ClickHouse(
                clickHouse,
                SecretFile.read("--clickhouse-password-file", passwordFile)
                        .text()
                        .strip());
    }
}
