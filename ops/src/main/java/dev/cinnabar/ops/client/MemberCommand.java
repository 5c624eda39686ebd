package dev.cinnabar.ops.client;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "member", description = "List and change a root's members.", footer = "  cinnabar member")
public final class MemberCommand extends ClientCommand {
    public MemberCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {}
}
