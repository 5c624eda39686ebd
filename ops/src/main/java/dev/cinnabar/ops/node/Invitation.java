package dev.cinnabar.ops.node;

import static dev.cinnabar.ops.text.Shell.quote;

import dev.cinnabar.core.Address;

/** The commands that {@code dev} offers, ready to paste into a shell. */
final class Invitation {
    private Invitation() {}

    /** @param launcher how the user called the command */
    static String text(String launcher, Address root, Address edge, Address memcached) {
        String cinnabar = quote(launcher);
        String netcat = memcached instanceof Address.Tcp tcp
                ? quote(tcp.host()) + " " + tcp.port()
                : "-U "
                        + quote(((Address.Unix) memcached)
                                .path()
                                .toAbsolutePath()
                                .normalize()
                                .toString());
        return String.join(
                "\n",
                "",
                "Cinnabar is ready. In another terminal, write at the root and read at a proxy:",
                "",
                "  " + cinnabar + " put greeting hello --url " + quote("http://" + root),
                "  " + cinnabar + " get greeting --url " + quote("http://" + edge),
                "  curl -i " + quote("http://" + edge + "/v1/kv/greeting"),
                "  printf 'get greeting\\r\\nquit\\r\\n' | nc " + netcat,
                "  " + cinnabar + " status --url " + quote("http://" + edge),
                "",
                "The console is at http://" + root + "/ui",
                "Ctrl-C stops it, and the data stays.");
    }
}
