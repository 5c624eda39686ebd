package dev.cinnabar.systemtest;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** A file system of a node's own, which really fills up: a tmpfs in a namespace that nothing else is in. */
public final class SmallDisk {
    private static final int USUAL_MIB = 256;

    private SmallDisk() {}

    /** Why this machine cannot have one, if it cannot. */
    public static Optional<String> obstacle(Sandbox sandbox) {
        Outcome mounted = sandbox.shell("command -v nsenter && unshare -rm mount -t tmpfs tmpfs logs")
                .run();
        return mounted.status() == 0
                ? Optional.empty()
                : Optional.of("this machine lacks nsenter, or lets no user mount a tmpfs. "
                        + mounted.err().strip());
    }

    public static NodeProcess under(NodeProcess node) throws IOException {
        return under(node, USUAL_MIB);
    }

    /** An idle process holds it until the sandbox closes, so it outlasts the node's restarts. */
    public static NodeProcess under(NodeProcess node, long mebibytes) throws IOException {
        String mount = "mount -t tmpfs -o size=%dm tmpfs \"$0\" && echo mounted && exec sleep infinity";
        String data = Files.createDirectory(node.data()).toString();
        Child holder = node.sandbox()
                .command("unshare", "-rm", "sh", "-c", mount.formatted(mebibytes), data)
                .start();
        holder.awaitOutput("mounted");
        return node.flag("--min-free", "8MiB")
                .under("nsenter", "--target=" + holder.pid(), "--user", "--mount", "--preserve-credentials")
                .withFilesAt(Path.of("/proc/" + holder.pid() + "/root" + data));
    }

    /** As another program would, to the last byte. */
    public static void fill(NodeProcess node) throws IOException {
        OutputStream out = Files.newOutputStream(ballast(node));
        try (out) {
            var block = new byte[1 << 20];
            while (true) out.write(block);
        } catch (IOException e) {
            if (!String.valueOf(e.getMessage()).contains("No space")) throw e;
        }
    }

    public static void free(NodeProcess node) throws IOException {
        Files.delete(ballast(node));
    }

    /** A file on the node's small disk. */
    public static Path ballast(NodeProcess node) {
        if (node.files().equals(node.data())) throw new IllegalStateException(node + " has no small disk");
        return node.files().resolve("ballast");
    }
}
