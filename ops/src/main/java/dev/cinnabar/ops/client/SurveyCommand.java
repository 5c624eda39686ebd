package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Option;

/** A command that demands something of every node, and fails if one does not meet it. */
abstract class SurveyCommand extends ClientCommand {
    @Option(names = "--json", description = "Print the node's own JSON.")
    boolean json;

    SurveyCommand(Terminal terminal) {
        super(terminal);
    }

    /** Prints the findings, and fails with {@code complaint} unless every node is fine or delayed. */
    final void conclude(byte[] answer, String complaint) {
        JsonObject findings = JsonObject.of(answer);
        if (json) {
            terminal.write(answer);
        } else {
            FleetTable.print(findings, terminal);
            terminal.println("index %d, %s"
                    .formatted(findings.has("index") ? findings.number("index") : 0, FleetTable.summary(findings)));
        }
        terminal.flush();
        if (!findings.truth("ok")) throw new CinnabarException(ErrorCode.UNAVAILABLE, complaint);
    }
}
