package dev.cinnabar.systemtest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Role;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One node, across its restarts: it keeps its data and its addresses. It serves HTTP, memcached on a
 * Unix socket and, unless it is a proxy, its peers.
 */
public final class NodeProcess {
    private final Sandbox sandbox;
    private final Role role;
    private final String name;
    private final Address.Tcp httpAddress = FreePorts.next();
    private final Address.Tcp peer = FreePorts.next();
    private Http http = new Http(httpAddress);
    private final Map<String, String> flags = new LinkedHashMap<>();
    private final Map<String, String> variables = new HashMap<>();
    private String[] wrapper = {};
    private @Nullable Path files;
    private volatile @Nullable Child child;

    NodeProcess(Sandbox sandbox, Role role, String name) {
        this.sandbox = sandbox;
        this.role = role;
        this.name = name;
        flag("--name", name).flag("--data", data()).flag("--http", httpAddress).flag("--memcached", socket());
        if (role != Role.PROXY) flag("--peer", peer);
    }

    /** Sets or replaces a flag, from the next start on. */
    public NodeProcess flag(String flag, Object value) {
        flags.put(flag, value.toString());
        return this;
    }

    public NodeProcess without(String flag) {
        flags.remove(flag);
        return this;
    }

    /** The value of a flag that it has. */
    public String flag(String flag) {
        return requireNonNull(flags.get(flag), flag);
    }

    /** Changes how it is asked from now on, for a node that needs TLS or a token. */
    public NodeProcess askedThrough(UnaryOperator<Http> change) {
        http = change.apply(http);
        return this;
    }

    public NodeProcess variable(String variable, String value) {
        variables.put(variable, value);
        return this;
    }

    /** Starts it through a command that executes its arguments, such as {@code taskset -c 1}. */
    public NodeProcess under(String... command) {
        wrapper = command;
        return this;
    }

    public NodeProcess following(NodeProcess... upstreams) {
        return flag(
                "--upstream",
                Stream.of(upstreams).map(node -> node.peer.toString()).collect(Collectors.joining(",")));
    }

    /** Starts a second process with the same flags, and returns the first, which is left running. */
    public Child startAnother() {
        Child first = process();
        child = null;
        start();
        return first;
    }

    /** Returns at once, so that several nodes can start side by side. */
    public NodeProcess start() {
        if (isRunning()) throw new IllegalStateException(name + " is running");
        Launch launch = sandbox.command(wrapper).with(Sandbox.launcher().toString(), role.label());
        flags.forEach((flag, value) -> launch.with(flag + "=" + value));
        variables.forEach(launch::variable);
        child = launch.start();
        return this;
    }

    public boolean isRunning() {
        return child != null && child.isAlive();
    }

    public NodeProcess awaitListening() {
        process().awaitOutput("listening role=");
        return this;
    }

    public NodeProcess awaitReady() {
        awaitListening();
        Wait.until(name + " is ready", () -> http.get("/readyz").status() == 200);
        return this;
    }

    public NodeProcess awaitIndex(long index) {
        awaitReady();
        Wait.until(name + " has index " + index, () -> status().get("index").asLong() >= index);
        return this;
    }

    /** As {@code kill -9}. */
    public void kill() {
        process().kill();
    }

    /** By SIGTERM. */
    public Outcome stop() {
        return process().terminate();
    }

    /** The process of its latest start. */
    public Child process() {
        return requireNonNull(child, "the node has not been started");
    }

    public Http http() {
        return http;
    }

    public JsonNode status() {
        return http.status();
    }

    /** Empty if its status names none. */
    public String problem() {
        return status().path("problem").asText("");
    }

    public NodeProcess awaitProblem(String words) {
        awaitListening();
        Wait.until(name + " says: " + words, () -> problem().contains(words));
        return this;
    }

    /** Waits until it follows that node. */
    public NodeProcess awaitUpstream(NodeProcess upstream) {
        awaitListening();
        Wait.until(
                name + " follows " + upstream,
                () -> status().path("upstream").asText().equals(upstream.peer.toString()));
        return this;
    }

    /** The value of a series, such as {@code cinnabar_keys}; 0 if there is none. */
    public double metric(String series) {
        return http.get("/metrics")
                .text()
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .sum();
    }

    /** Runs a client command against it. */
    public Outcome ask(String... arguments) {
        return sandbox.cinnabar(arguments).with("--url", http.url()).run();
    }

    /** As {@code kill -STOP}: its connections stay open and silent, as behind a cut network. */
    public void freeze() {
        sandbox.shell("kill -STOP " + process().pid()).run().succeeded();
    }

    public void thaw() {
        sandbox.shell("kill -CONT " + process().pid()).run().succeeded();
    }

    public Path data() {
        return sandbox.path(name);
    }

    /** Where other processes find its data, which is elsewhere if it has a {@link SmallDisk}. */
    public Path files() {
        return files == null ? data() : files;
    }

    NodeProcess withFilesAt(Path path) {
        files = path;
        return this;
    }

    Sandbox sandbox() {
        return sandbox;
    }

    public Address.Unix socket() {
        return new Address.Unix(data().resolve("memcached.sock"));
    }

    public Address.Tcp peer() {
        return peer;
    }

    @Override
    public String toString() {
        return name;
    }
}
