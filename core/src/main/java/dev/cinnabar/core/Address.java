package dev.cinnabar.core;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where a node listens or connects. Parsing one resolves no name. */
public sealed interface Address {
    /** {@code HOST:PORT}, with an IPv6 host in brackets. Port 0 asks a listener to take a free one. */
    record Tcp(String host, int port) implements Address {
        public static Tcp parse(String text) {
            int colon = text.lastIndexOf(':');
            String host = colon < 0 ? "" : text.substring(0, colon);
            String port = text.substring(colon + 1);
            if (host.matches("\\[[\\w:.%-]{1,253}]")) host = host.substring(1, host.length() - 1);
            else if (!host.matches("[\\w.-]{1,253}")) host = "";
            if (host.isEmpty() || !port.matches("\\d{1,5}") || Integer.parseInt(port) > 65_535) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        Text.quote(text) + " is not an address; write HOST:PORT, such as 127.0.0.1:7400 or [::1]:7400");
            }
            return new Tcp(host, Integer.parseInt(port));
        }

        /** Reads one that was written as {@code text}. */
        public static Tcp read(ByteReader in) {
            Tcp address = readOrNull(in);
            if (address == null) throw in.damaged("an address is empty");
            return address;
        }

        /** Likewise, where empty text stands for none. */
        public static @Nullable Tcp readOrNull(ByteReader in) {
            String text = in.text();
            try {
                return text.isEmpty() ? null : parse(text);
            } catch (CinnabarException e) {
                throw in.damaged(Text.quote(text) + " is not an address");
            }
        }

        @Override
        public String toString() {
            return (host.contains(":") || host.contains("%") ? "[" + host + "]" : host) + ":" + port;
        }
    }

    /** {@code unix:PATH}. */
    record Unix(Path path) implements Address {
        @Override
        public String toString() {
            return "unix:" + path;
        }
    }
}
