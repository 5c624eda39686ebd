package dev.cinnabar.ops.client;

import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.text.Terminal;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = {
            "Compare every connected node with this one, by log hash and state digest.",
            "It names those that are not found equal, and then exits with 1."
        },
        footer = "  cinnabar verify --deep")
public final class VerifyCommand extends SurveyCommand {
    private static final long POLL_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    @Option(
            names = "--deep",
            description = "Also have each node read all its data back. One that finds damage takes a fresh copy.")
    boolean deep;

    @Option(names = "--local", description = "Only the node at --url. It needs --deep.")
    boolean local;

    public VerifyCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (local && !deep) throw wrong("--local needs --deep, since one node has no other to be compared with");
        String target = "/v1/verify?local=%s&timeout=%dms".formatted(local, timeout.toMillis());
        conclude(
                deep ? readBack(target) : surveyingNode().call("GET", target, null),
                "not every node is verified; docs/operations.md says what to do about each verdict");
    }

    private byte[] readBack(String target) {
        String run = "";
        while (true) {
            byte[] answer = surveyingNode().call("POST", target + run, null);
            JsonObject findings = JsonObject.of(answer);
            if (!findings.object("verdicts").has("checking")) return answer;
            run = "&run=" + findings.number("run");
            terminal.progress(() -> FleetTable.summary(findings));
            LockSupport.parkNanos(POLL_PAUSE_NANOS);
        }
    }
}
