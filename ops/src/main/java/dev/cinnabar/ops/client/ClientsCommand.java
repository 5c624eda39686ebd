package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "clients",
        description = {
            "Show who has used a node since it started, the busiest first.",
            "A * stands for others, who have left and no longer have rows of their own."
        },
        footer = "  cinnabar clients --url http://127.0.0.1:7401")
public final class ClientsCommand extends ClientCommand {
    private static final String OTHERS = "*";
    private static final String UNKNOWN = "?";

    @Option(names = "--json", description = "Print the node's own JSON.")
    boolean json;

    public ClientsCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        byte[] answer = node().call("GET", "/v1/clients", null);
        if (json) {
            terminal.write(answer);
            return;
        }
        JsonObject report = JsonObject.of(answer);
        var table = new Table(
                "PROTOCOL",
                "FROM",
                "COMMAND",
                "PID",
                "OPEN",
                "CONNECTIONS",
                "REQUESTS",
                "KEYS",
                "MALFORMED",
                "LAST SEEN");
        for (JsonObject client : report.objects("clients")) {
            String missing = client.has("uid") ? OTHERS : "-";
            boolean oneUser = client.text("scope").orElse("").equals("user");
            table.add(
                    client.text("protocol").orElse(""),
                    origin(client),
                    client.text("command").orElse(client.has("uid") && !oneUser ? UNKNOWN : missing),
                    client.has("pid") ? count(client, "pid") : missing,
                    count(client, "open"),
                    count(client, "connections"),
                    count(client, "requests"),
                    count(client, "keys"),
                    count(client, "malformed"),
                    client.text("last_seen").orElse(""));
        }
        table.print(terminal);
        long unlisted = report.number("unlisted_connections");
        if (unlisted > 0) terminal.println("\n" + unlisted + " more connections came too fast to be listed.");
    }

    private static String origin(JsonObject client) {
        if (client.has("uid")) return client.text("user").orElse("uid " + client.number("uid"));
        return client.text("address").orElse(OTHERS);
    }

    private static String count(JsonObject client, String field) {
        return Long.toString(client.number(field));
    }
}
