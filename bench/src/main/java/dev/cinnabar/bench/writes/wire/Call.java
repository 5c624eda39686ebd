package dev.cinnabar.bench.writes.wire;

/** A request. Over gRPC the body is one encoded message. */
public record Call(String method, String path, byte[] body) {
    public static Call post(String path, byte[] body) {
        return new Call("POST", path, body);
    }
}
