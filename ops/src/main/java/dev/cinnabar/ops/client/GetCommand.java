package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "get",
        description = "Print a key's value, byte for byte. Exits with 1 if the key is absent.",
        footer = {"  cinnabar get greeting", "  cinnabar get greeting --url http://127.0.0.1:7401 --consistent"})
public final class GetCommand extends ClientCommand {
    @Parameters(paramLabel = "KEY", description = "The key to read.")
    String key;

    @Mixin
    ReadOptions read;

    public GetCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        terminal.write(node().get(key(key), read.freshness())
                .orElseThrow(() -> new CinnabarException(ErrorCode.BAD_REQUEST, "key not found: " + Text.quote(key))));
    }
}
