package dev.cinnabar.ops.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.Text;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.JsonLine;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "producer",
        description = {
            "Add, change, list, rotate and remove producers, at a root.",
            "add and rotate print the token, which is never shown again. set changes only what its flags name."
        },
        customSynopsis = {
            "cinnabar producer add|set NAME --prefix PREFIX... [--writes-per-second N] [--bytes-per-second SIZE]",
            "       cinnabar producer rotate|remove NAME",
            "       cinnabar producer list"
        },
        footer = {
            "  cinnabar producer add dns --prefix dns/ --writes-per-second 100 > dns.token",
            "  cinnabar producer set dns --writes-per-second 500",
            "  cinnabar producer list",
            "  cinnabar producer rotate dns > dns.token",
            "  cinnabar producer remove dns"
        })
public final class ProducerCommand extends ClientCommand {
    private static final List<String> ACTIONS = List.of("add", "set", "list", "rotate", "remove");

    @Parameters(index = "0", paramLabel = "ACTION", description = "add, set, list, rotate or remove.")
    String action;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "NAME",
            description = "Letters, digits, dots, hyphens and underscores.")
    @Nullable
    String name;

    @Option(
            names = "--prefix",
            paramLabel = "PREFIX",
            description = "It may write keys that begin with this. Repeat it for more.")
    List<String> prefixes = List.of();

    @Option(
            names = "--writes-per-second",
            paramLabel = "N",
            converter = Values.Index.class,
            description = "Its quota of puts and deletes (default: 0, which is no limit).")
    @Nullable
    Long writesPerSecond;

    @Option(
            names = "--bytes-per-second",
            paramLabel = "SIZE",
            converter = Values.Size.class,
            description = "Its quota of keys and values (default: 0, which is no limit).")
    @Nullable
    Long bytesPerSecond;

    @Option(names = "--json", description = "Print the root's own JSON.")
    boolean json;

    public ProducerCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        check();
        byte[] answer = switch (action) {
            case "add" -> put("If-None-Match", null);
            case "set" -> put("If-Match", JsonObject.of(node().call("GET", path(), null)));
            case "rotate" -> node().call("POST", path() + "/rotate", "");
            case "remove" -> node().call("DELETE", path(), "");
            default -> node().call("GET", "/v1/producers", null);
        };
        if (json) {
            terminal.write(answer);
            return;
        }
        JsonObject result = JsonObject.of(answer);
        switch (action) {
            case "add", "rotate" -> terminal.println(new String(result.bytes("token"), UTF_8));
            case "set" -> show(List.of(result));
            case "remove" -> terminal.println("removed " + name + "; its keys stay");
            default -> show(result.objects("producers"));
        }
    }

    private void check() {
        if (!ACTIONS.contains(action))
            throw wrong("there is no action " + Text.quote(action) + "; use " + String.join(", ", ACTIONS));
        if (action.equals("list") != (name == null))
            throw wrong(name == null ? "give the producer's name after " + action : "list takes no name");
        boolean describes = !prefixes.isEmpty() || writesPerSecond != null || bytesPerSecond != null;
        if (action.equals("add") && prefixes.isEmpty())
            throw wrong("give at least one --prefix; --prefix '' allows every key");
        if (action.equals("set") && !describes) throw wrong("give --prefix, --writes-per-second or --bytes-per-second");
        if (describes && !action.equals("add") && !action.equals("set"))
            throw wrong("only add and set take prefixes and quotas");
    }

    private byte[] put(String condition, @Nullable JsonObject earlier) {
        List<byte[]> wanted = earlier != null && prefixes.isEmpty()
                ? earlier.byteStrings("prefixes")
                : prefixes.stream().map(RawText::bytes).toList();
        var body = new JsonLine().base64s("prefixes_base64", wanted);
        addRate(body, "writes_per_second", writesPerSecond, earlier);
        addRate(body, "bytes_per_second", bytesPerSecond, earlier);
        return node().call("PUT", path(), Map.of(condition, "*"), body.toString());
    }

    private static void addRate(JsonLine body, String field, @Nullable Long given, @Nullable JsonObject earlier) {
        long rate =
                given != null ? given : earlier != null && earlier.has(field) ? earlier.number(field) : Quota.UNLIMITED;
        if (rate != Quota.UNLIMITED) body.number(field, rate);
    }

    private void show(List<JsonObject> producers) {
        var table = new Table("PRODUCER", "WRITES/S", "BYTES/S", "PREFIXES");
        for (JsonObject producer : producers) {
            table.add(
                    producer.text("name").orElse(""),
                    producer.has("writes_per_second") ? Long.toString(producer.number("writes_per_second")) : "-",
                    producer.has("bytes_per_second") ? Table.size(producer.number("bytes_per_second")) : "-",
                    new Prefixes(producer.byteStrings("prefixes")).toString());
        }
        table.print(terminal);
    }

    private String path() {
        return "/v1/producers/" + Producer.requireName(requireNonNull(name));
    }
}
