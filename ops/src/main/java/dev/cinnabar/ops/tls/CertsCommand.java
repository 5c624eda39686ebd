package dev.cinnabar.ops.tls;

import dev.cinnabar.ops.text.Terminal;
import picocli.CommandLine.Command;

@Command(name = "certs", description = "Make a certificate authority and certificates.", footer = "  cinnabar certs")
public final class CertsCommand implements Runnable {
    public CertsCommand(Terminal terminal) {}

    @Override
    public void run() {}
}
