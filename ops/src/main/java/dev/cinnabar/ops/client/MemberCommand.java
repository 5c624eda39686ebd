package dev.cinnabar.ops.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.api.JsonObject;
import dev.cinnabar.ops.api.NodeClient;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Table;
import dev.cinnabar.ops.text.Terminal;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "member",
        description = {
            "List, add and remove a root's members, or move the lead, at any member.",
            "Start a new member first, with an empty --data, --raft ADDR and --join. add waits until it has caught up."
        },
        customSynopsis = {
            "cinnabar member list",
            "       cinnabar member add|remove ADDR",
            "       cinnabar member transfer-leader [ADDR]"
        },
        footer = {
            "  cinnabar member list",
            "  cinnabar member add 10.0.0.4:7420 --token-file admin.token",
            "  cinnabar member transfer-leader 10.0.0.4:7420 --token-file admin.token",
            "  cinnabar member remove 10.0.0.1:7420 --token-file admin.token"
        })
public final class MemberCommand extends ClientCommand {
    private static final String PATH = "/v1/members";

    @Parameters(index = "0", paramLabel = "ACTION", description = "list, add, remove or transfer-leader.")
    String action;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "ADDR",
            converter = Values.Remote.class,
            description = "The member's --raft address.")
    Address.@Nullable Tcp member;

    @Option(names = "--json", description = "Print the root's own JSON.")
    boolean json;

    public MemberCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (action.equals("list") && member != null) throw wrong("list takes no address");
        byte[] answer = switch (action) {
            case "list" -> node().call("GET", PATH, null);
            case "add" -> add();
            case "remove" -> node().call("DELETE", PATH + "/" + escapedMember(), "");
            case "transfer-leader" ->
                node().call("POST", PATH + "/transfer-leader" + (member == null ? "" : "?to=" + escapedMember()), "");
            default ->
                throw wrong("there is no action " + Text.quote(action) + "; use list, add, remove or transfer-leader");
        };
        if (json) terminal.write(answer);
        else if (action.equals("list")) showAll(JsonObject.of(answer).objects("members"));
        else showLineup(JsonObject.of(answer));
    }

    /** Each request waits a few seconds at the leader. */
    private byte[] add() {
        long startNanos = System.nanoTime();
        while (true) {
            byte[] answer = node().call("PUT", PATH + "/" + escapedMember(), "");
            if (!JsonObject.of(answer).has("joining")) return answer;
            terminal.progress(() -> "%s is catching up (%d s)"
                    .formatted(member, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos)));
        }
    }

    private void showAll(List<JsonObject> members) {
        if (members.isEmpty()) terminal.complain("this root is yet to be added, and knows of no members");
        var table = new Table("ADDRESS", "NAME", "STATE", "INDEX", "PROBLEM");
        for (JsonObject one : members) {
            table.add(
                    one.text("address").orElse("-"),
                    one.text("name").orElse("-"),
                    one.text("state").orElse("-"),
                    one.has("index") ? Long.toString(one.number("index")) : "-",
                    one.text("problem").orElse("-"));
        }
        table.print(terminal);
    }

    private void showLineup(JsonObject lineup) {
        List<String> members =
                lineup.byteStrings("members").stream().map(RawText::of).toList();
        terminal.println("leader=%s members=%s".formatted(lineup.text("leader").orElse(""), String.join(",", members)));
        if (action.equals("remove")) terminal.complain("stop %s now; it serves only stale reads".formatted(member));
        if (members.size() % 2 == 0) {
            terminal.complain("%d members survive no more failures than %d; add or remove another"
                    .formatted(members.size(), members.size() - 1));
        }
    }

    private String escapedMember() {
        if (member == null) throw wrong("give the member's --raft address after " + action);
        return NodeClient.percentEncode(member.toString().getBytes(UTF_8));
    }
}
