package dev.cinnabar.ops.client;

import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "wait",
        description = {
            "Wait until every connected node has a write.",
            "After --timeout it names those that lack it, and exits with 1.",
            "Nodes of a delayed ring are listed apart and not waited for, unless the write has been released."
        },
        footer = "  cinnabar wait 48112 --timeout 30s")
public final class WaitCommand extends SurveyCommand {
    @Parameters(paramLabel = "INDEX", converter = Values.Index.class, description = "The index that the write printed.")
    long index;

    @Option(names = "--delayed", description = "Wait for the delayed rings too.")
    boolean delayed;

    public WaitCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        String target = "/v1/wait?index=%d&timeout=%dms".formatted(index, timeout.toMillis());
        byte[] answer = surveyingNode().call("GET", delayed ? target + "&delayed=true" : target, null);
        conclude(
                answer,
                "not every node has index %d; see to those that are named, or raise --timeout".formatted(index));
    }
}
