package dev.cinnabar.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;

/** Answers over a real socket as a test tells it to, for what a real node cannot be made to say on cue. */
public final class ScriptedNode implements AutoCloseable {
    public static final String DATABASE = "a".repeat(32);

    public record Request(String target, String idempotencyKey, long nanos) {}

    private record Answer(int status, String body, String retryAfter) {}

    private static final String HANG_UP = "hang up";

    public final List<Request> requests = new CopyOnWriteArrayList<>();

    private final Map<String, BlockingQueue<Answer>> answers = new ConcurrentHashMap<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;
    /** For the next or the current watch. Each has its own, so one that the client has left takes nothing. */
    private final BlockingQueue<BlockingQueue<String>> streams = new LinkedBlockingQueue<>();

    private BlockingQueue<String> stream;

    public ScriptedNode() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::serve);
        server.setExecutor(threads);
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    /** Queues an answer, with ' for ". A request waits until there is one for its path. */
    public ScriptedNode answer(String path, int status, String body) {
        queue(path).add(new Answer(status, body.replace('\'', '"'), null));
        return this;
    }

    public ScriptedNode refuse(String path, int status, String error, String retryAfter) {
        queue(path).add(new Answer(status, "{\"error\":\"" + error + "\",\"message\":\"no\"}", retryAfter));
        return this;
    }

    /** Accepts one more watch, to which {@link #send} then writes. */
    public ScriptedNode acceptWatch() {
        stream = new LinkedBlockingQueue<>();
        streams.add(stream);
        return answer("/v1/watch", 200, "");
    }

    public ScriptedNode send(String text) {
        stream.add(text.replace('\'', '"'));
        return this;
    }

    /** A line of the watch. */
    public ScriptedNode line(long index, String... events) {
        return send("{'index':" + index + ",'events':[" + String.join(",", events) + "]}\n");
    }

    public ScriptedNode hangUp() {
        return send(HANG_UP);
    }

    /** Serves as an event and as an item. */
    public static String put(String key, String value, long version) {
        return "{'op':'put','key':'%s','value':'%s','version':%d,'flags':0}".formatted(key, value, version);
    }

    public static String items(long index, String... items) {
        return "{'index':" + index + ",'items':[" + String.join(",", items) + "]}";
    }

    private BlockingQueue<Answer> queue(String path) {
        return answers.computeIfAbsent(path, unused -> new LinkedBlockingQueue<>());
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            URI uri = exchange.getRequestURI();
            exchange.getRequestBody().readAllBytes();
            requests.add(new Request(
                    uri.toString(), exchange.getRequestHeaders().getFirst("Idempotency-Key"), System.nanoTime()));
            Answer answer = queue(uri.toString().contains("values=false") ? "keys" : uri.getPath())
                    .take();
            exchange.getResponseHeaders().add("Cinnabar-Database", DATABASE);
            if (answer.retryAfter() != null) exchange.getResponseHeaders().add("Retry-After", answer.retryAfter());
            exchange.sendResponseHeaders(answer.status(), 0);
            OutputStream out = exchange.getResponseBody();
            out.write(answer.body().getBytes(UTF_8));
            if (!uri.getPath().equals("/v1/watch") || answer.status() != 200) return;
            BlockingQueue<String> texts = streams.take();
            for (String text = texts.take(); !text.equals(HANG_UP); text = texts.take()) {
                out.write(text.getBytes(UTF_8));
                out.flush();
            }
        } catch (InterruptedException closing) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
        server.stop(0);
    }
}
