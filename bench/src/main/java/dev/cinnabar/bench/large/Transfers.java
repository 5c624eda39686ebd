package dev.cinnabar.bench.large;

import dev.cinnabar.core.Limits;
import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Large values, and their way to and from a node. */
final class Transfers {
    private Transfers() {}

    /** Bytes that neither compress nor share a chunk with those of another seed. */
    static byte[] value(long seed, int length) {
        var value = new byte[length];
        new SplittableRandom(seed).nextBytes(value);
        return value;
    }

    static byte[] largest(long seed) {
        return value(seed, Limits.VALUE_BYTES_MAX);
    }

    /** Returns the index. */
    static long upload(NodeProcess root, String key, byte[] value) {
        return root.http()
                .send("PUT", "/v1/kv/" + key, value)
                .json()
                .required("index")
                .asLong();
    }

    /** Checks every byte as it arrives, and keeps none. */
    static void download(NodeProcess node, String key, byte[] expected) throws IOException {
        var http = (HttpURLConnection)
                URI.create(node.http().url() + "/v1/kv/" + key).toURL().openConnection(Proxy.NO_PROXY);
        http.setReadTimeout((int) Sandbox.PATIENCE.toMillis());
        var buffer = new byte[256 << 10];
        int at = 0;
        try (InputStream body = http.getInputStream()) {
            for (int count; (count = body.read(buffer)) > 0; at += count) {
                if (at + count > expected.length || !Arrays.equals(buffer, 0, count, expected, at, at + count))
                    throw new IllegalStateException(node + " sent wrong bytes of " + key + " after byte " + at);
            }
        }
        if (at != expected.length) throw new IllegalStateException(node + " cut " + key + " short at byte " + at);
    }
}
