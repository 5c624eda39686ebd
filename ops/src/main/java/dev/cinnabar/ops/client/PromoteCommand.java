package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "promote",
        description = {
            "End the mirroring of the root at --url, for good: it takes writes, and refuses its bridges.",
            "If a bridge is running, the mirror first gets all that its source has committed. Stop the source's writers"
                    + " before: a node that has a later write of the source cannot follow this root."
        },
        footer = "  cinnabar promote --url http://127.0.0.1:7500")
public final class PromoteCommand extends ClientCommand {
    @Option(
            names = "--min-index",
            paramLabel = "N",
            converter = Values.Index.class,
            description = "Refuse unless the mirror has its source's log up to this index.")
    long minIndex;

    @Option(names = "--json", description = "Print the root's own JSON.")
    boolean json;

    public PromoteCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        byte[] answer = node().call("POST", "/v1/promote?min_index=" + minIndex, "");
        if (json) terminal.write(answer);
        else terminal.println(describe(JsonObject.of(answer)));
    }

    private static String describe(JsonObject promotion) {
        long index = promotion.number("index");
        if (!promotion.truth("changed")) return "already promoted at index " + index;
        if (promotion.truth("confirmed"))
            return "promoted at index " + index + ", with all that the source had committed";
        return "promoted at index %d; the source could not be asked, and what it committed%s may be missing"
                .formatted(
                        index,
                        promotion.text("as_of").map(time -> " after " + time).orElse(""));
    }
}
