package dev.cinnabar.ops.client;

import dev.cinnabar.core.Text;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "usage",
        description = {
            "Show the keys and bytes of each producer, at a root.",
            "Bytes are those of keys, values and metadata. A key counts for every producer that may write it."
        },
        footer = "  cinnabar usage")
public final class UsageCommand extends ClientCommand {
    @Option(names = "--json", description = "Print the root's own JSON.")
    boolean json;

    public UsageCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        byte[] answer = node().call("GET", "/v1/usage", null);
        if (json) {
            terminal.write(answer);
            return;
        }
        JsonObject usage = JsonObject.of(answer);
        var table = new Table("PRODUCER", "KEYS", "BYTES", "1D", "7D", "30D", "SAMPLED SINCE");
        for (JsonObject producer : usage.objects("producers"))
            add(table, producer.text("name").orElse(""), producer);
        add(table, "(unowned)", usage.object("unowned"));
        add(table, "(total)", usage.object("total"));
        table.print(terminal);
        List<byte[]> examples = usage.object("unowned").byteStrings("examples");
        if (examples.isEmpty()) return;
        terminal.println("\nThe first keys that nobody owns: "
                + examples.stream().map(Text::quote).collect(Collectors.joining(", ")));
    }

    private static void add(Table table, String owner, JsonObject share) {
        if (share.truth("counting")) {
            table.add(owner, "counting", "-", "-", "-", "-", "-");
            return;
        }
        table.add(
                owner,
                Long.toString(share.number("keys")),
                Table.size(share.number("bytes")),
                change(share, "1d"),
                change(share, "7d"),
                change(share, "30d"),
                growth(share, "30d").flatMap(growth -> growth.text("since")).orElse("-"));
    }

    private static String change(JsonObject share, String window) {
        return growth(share, window)
                .map(growth -> growth.number("bytes"))
                .map(bytes -> (bytes < 0 ? "" : "+") + Table.size(bytes))
                .orElse("-");
    }

    private static Optional<JsonObject> growth(JsonObject share, String window) {
        return share.objects("growth").stream()
                .filter(growth -> growth.text("window").orElse("").equals(window))
                .findAny();
    }
}
