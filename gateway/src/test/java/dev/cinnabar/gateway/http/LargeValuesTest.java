package dev.cinnabar.gateway.http;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.read.OpenResult;
import dev.cinnabar.core.read.OpenValue;
import dev.cinnabar.core.read.Piece;
import dev.cinnabar.core.read.Reads;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import dev.cinnabar.gateway.Gateways;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.flow.Budget;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What the gateway asks of a node, and when, while a large value passes through it. */
class LargeValuesTest {
    private static final int PIECE_BYTES = 256 << 10;
    private static final String PART = "v".repeat(Upload.PART_BYTES);
    private static final String GET = "GET /v1/kv/large HTTP/1.1\r\n";
    private static final String PROBE = "GET /healthz HTTP/1.1\r\n\r\n";

    private final MemoryNode memory = new MemoryNode(Role.ROOT);
    private final byte[] value = new byte[8 << 20];
    private final List<Integer> piecesAsked = new CopyOnWriteArrayList<>();
    private final RecordedUpload upload = new RecordedUpload();
    private final HttpGateway gateway = Gateways.api(node(), new SimpleMeterRegistry(), () -> "");
    private final EmbeddedChannel channel = Wire.open(gateway::serve);
    private final Server server = new Server(gateway::serve);
    private volatile int unreachableFrom = Integer.MAX_VALUE;

    LargeValuesTest() {
        Wire.seeded().nextBytes(value);
    }

    @AfterEach
    void stop() throws IOException {
        channel.finishAndReleaseAll();
        server.close();
    }

    @Test
    void anUploadIsReadNoFasterThanTheRootTakesIt() {
        String surplus = "v".repeat(40_000);
        assertThat(Wire.say(channel, put(Limits.VALUE_BYTES_MAX) + PART + surplus))
                .isEmpty();
        assertThat(upload.parts).hasSize(1);
        assertThat(channel.config().isAutoRead()).isFalse();

        upload.prompt = true;
        upload.parts.get(0).complete(null);
        assertThat(Wire.say(channel, "")).isEmpty();
        assertThat(channel.config().isAutoRead()).isTrue();
        for (int part = 2; part < Limits.VALUE_BYTES_MAX / Upload.PART_BYTES; part++) {
            assertThat(Wire.say(channel, PART)).isEmpty();
            assertThat(Budget.REQUESTS.heldBytes()).isLessThan(4L * Upload.PART_BYTES);
        }
        Wire.say(channel, PART.substring(surplus.length()));
        await().until(() -> upload.committed);
        assertThat(upload.bytes).isEqualTo(Limits.VALUE_BYTES_MAX);
    }

    @Test
    void aRefusalEndsAnUploadAndABrokenConnectionAbandonsIt() {
        Wire.say(channel, put(Limits.VALUE_BYTES_MAX) + PART);
        upload.parts.get(0).completeExceptionally(new CinnabarException(ErrorCode.FORBIDDEN, "not yours"));
        assertThat(Wire.say(channel, "")).contains("403", "not yours", "Connection: close");
        assertThat(Wire.say(channel, PART + PART)).isEmpty();
        assertThat(upload.parts).hasSize(1);

        upload.abandoned = false;
        EmbeddedChannel other = Wire.open(gateway::serve);
        Wire.say(other, put(Limits.VALUE_BYTES_MAX) + PART);
        other.finishAndReleaseAll();
        assertThat(upload.abandoned).isTrue();
    }

    @Test
    void aBadHeadIsRefusedBeforeItsBody() {
        String head = put(Limits.VALUE_BYTES_MAX).replace("large", "large?ttl=soon");
        assertThat(Wire.say(channel, head.replace("\r\n\r\n", "\r\nExpect: 100-continue\r\n\r\n")))
                .startsWith("HTTP/1.1 400");
    }

    @Test
    void aBodyOfUnknownLengthIsStreamedOnlyOnceItIsLargeAndOnlyUpToTheLimit() throws IOException {
        upload.prompt = true;
        String head = "PUT /v1/kv/k HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n";
        String half = "80000\r\n" + PART + "\r\n";
        assertThat(server.exchange(head + half + half + "0\r\n\r\n")).contains("\"index\":1");
        assertThat(upload.parts).isEmpty();
        assertThat(server.exchange(head + half + half + "1\r\nv\r\n0\r\n\r\n")).contains("\"index\":7");
        assertThat(upload.bytes).isEqualTo(Limits.INLINE_BYTES_MAX + 1);
        assertThat(server.exchange(head + half.repeat(51) + "0\r\n\r\n")).startsWith("HTTP/1.1 413");
    }

    @Test
    void aDownloadWaitsForItsClientAndLeavesTheConnectionUsable() throws IOException {
        Socket slow = server.connect();
        slow.getOutputStream().write(Wire.bytes(GET + "\r\n" + PROBE));
        slow.shutdownOutput();
        String start = Wire.text(slow.getInputStream().readNBytes(1000));
        assertThat(server.exchange(PROBE)).contains("200 OK");
        assertThat(piecesAsked).hasSizeLessThan(5);

        String all = start + Wire.text(slow.getInputStream().readAllBytes());
        int body = all.indexOf("\r\n\r\n") + 4;
        assertThat(all.substring(0, body)).contains("Content-Length: " + value.length, "Cinnabar-Tier: l3");
        assertThat(Wire.bytes(all.substring(body, body + value.length))).isEqualTo(value);
        assertThat(all.substring(body + value.length)).startsWith("HTTP/1.1 200 OK");
    }

    @Test
    void onlyThePiecesThatAreSentAreLoaded() throws IOException {
        assertThat(server.exchange("HEAD /v1/kv/large HTTP/1.1\r\n\r\n"))
                .endsWith("Content-Length: " + value.length + "\r\n\r\n");
        assertThat(server.exchange(GET + "If-None-Match: \"3\"\r\n\r\n")).startsWith("HTTP/1.1 304");
        assertThat(piecesAsked).isEmpty();

        String part = server.exchange(GET + "Range: bytes=1000000-1299999\r\n\r\n");
        assertThat(part.substring(0, 500))
                .contains("206", "Content-Length: 300000", "bytes 1000000-1299999/" + value.length);
        assertThat(Wire.bytes(part.substring(part.indexOf("\r\n\r\n") + 4)))
                .isEqualTo(Arrays.copyOfRange(value, 1_000_000, 1_300_000));
        assertThat(piecesAsked).containsExactly(1_000_000, 1_000_000 + PIECE_BYTES);
    }

    @Test
    void aPieceOutOfReachIsAnErrorOrCutsTheConnection() throws IOException {
        unreachableFrom = 0;
        assertThat(server.exchange(GET + "\r\n")).startsWith("HTTP/1.1 503");
        unreachableFrom = 2 * PIECE_BYTES;
        String cut = server.exchange(GET + "\r\n" + PROBE);
        assertThat(cut.length() - cut.indexOf("\r\n\r\n") - 4).isEqualTo(2 * PIECE_BYTES);
    }

    private static String put(int length) {
        return "PUT /v1/kv/large HTTP/1.1\r\nContent-Length: " + length + "\r\n\r\n";
    }

    private CompletableFuture<Piece> piece(int from, int until) {
        piecesAsked.add(from);
        if (from >= unreachableFrom)
            return CompletableFuture.failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "no replica answers"));
        return completedFuture(new Piece(
                List.of(ByteBuffer.wrap(value, from, Math.min(PIECE_BYTES, until - from))), Tier.L3));
    }

    private Node node() {
        var large = new OpenValue(3, 0, 0, value.length, Tier.L1, this::piece);
        Reads reads = overriding(
                Reads.class, memory, "open", () -> completedFuture(new OpenResult(MemoryNode.DATABASE, 3, large)));
        Writes writes = overriding(Writes.class, memory, "upload", () -> Optional.of(upload));
        return overriding(
                Node.class, overriding(Node.class, memory, "reads", () -> reads), "writes", () -> Optional.of(writes));
    }

    private static <T> T overriding(Class<T> type, T base, String name, Supplier<Object> answer) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (self, method, arguments) ->
                        method.getName().equals(name) ? answer.get() : method.invoke(base, arguments)));
    }

    private static final class RecordedUpload implements Upload {
        final List<CompletableFuture<Void>> parts = new CopyOnWriteArrayList<>();
        volatile boolean prompt;
        volatile boolean abandoned;
        volatile boolean committed;
        int bytes;

        @Override
        public CompletableFuture<Void> append(byte[] part) {
            bytes += part.length;
            CompletableFuture<Void> taken = prompt ? completedFuture(null) : new CompletableFuture<>();
            parts.add(taken);
            return taken;
        }

        @Override
        public CompletableFuture<WriteResult> commit(byte[] lastPart) {
            bytes += lastPart.length;
            committed = true;
            return completedFuture(new WriteResult(MemoryNode.DATABASE, 7, true));
        }

        @Override
        public void abandon() {
            abandoned = true;
        }
    }
}
