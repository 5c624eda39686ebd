package dev.cinnabar.systemtest.kt;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.Address;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A stand-in for ktserver 0.9.56, on a free port: its replication stream, sent in random fragments, and the procedures that
 * a load calls. Text stands for bytes, one for each character.
 */
public final class KtMaster implements AutoCloseable {
    public static final long NEVER = (1L << 40) - 1;
    private static final int SERVER_ID = 1;

    public record Stored(String value, long expirySeconds) {}

    /** A frame as it is sent. */
    private record Logged(long timestamp, byte[] frame) {
        boolean isHeartbeat() {
            return frame[0] == (byte) 0xB0;
        }
    }

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
    private final List<Logged> log = new ArrayList<>();
    private final NavigableMap<String, Stored> records = new TreeMap<>();
    private final Random random;
    private long lastTimestamp = 1_700_000_000_000_000_000L;

    final AtomicInteger heartbeatsAnswered = new AtomicInteger();
    final AtomicInteger recordsServed = new AtomicInteger();
    volatile boolean hasLog = true;
    volatile String type = "49";
    volatile String options = "0";
    /** Runs before each record that a cursor serves. */
    volatile Runnable onCursorStep = () -> {};

    public KtMaster() throws IOException {
        long seed = Long.getLong("cinnabar.seed", 1L);
        System.out.println("replay with -Dcinnabar.seed=" + seed);
        random = new Random(seed);
        inBackground(() -> {
            while (true) {
                Socket socket = listener.accept();
                connections.add(socket);
                inBackground(() -> serve(socket));
            }
        });
    }

    public Address.Tcp address() {
        return new Address.Tcp(listener.getInetAddress().getHostAddress(), listener.getLocalPort());
    }

    /** Database 0. */
    public synchronized Map<String, Stored> records() {
        return new TreeMap<>(records);
    }

    public long set(String key, String value) {
        return set(0, key, value, NEVER);
    }

    public synchronized long set(int database, String key, String value, long expirySeconds) {
        if (database == 0) records.put(key, new Stored(value, expirySeconds));
        String expiry = new String(ByteBuffer.allocate(8).putLong(expirySeconds).array(), 3, 5, ISO_8859_1);
        return append(database, "\u00a1" + varint(key.length()) + varint(5 + value.length()) + key + expiry + value);
    }

    public synchronized long remove(String key) {
        records.remove(key);
        return append(0, "\u00a2" + varint(key.length()) + key);
    }

    public synchronized long clear(int database) {
        if (database == 0) records.clear();
        return append(database, "\u00a5");
    }

    /** Logs any change, and returns its timestamp. */
    public synchronized long append(int database, String change) {
        long timestamp = lastTimestamp + 1 + random.nextInt(2) * 999_999L;
        append(ByteBuffer.allocate(17 + change.length())
                .put((byte) 0xB1)
                .putLong(timestamp)
                .putInt(4 + change.length())
                .putShort((short) SERVER_ID)
                .putShort((short) database)
                .put(change.getBytes(ISO_8859_1))
                .array());
        return timestamp;
    }

    /** Logs a whole frame. */
    public synchronized void append(byte[] frame) {
        lastTimestamp = ByteBuffer.wrap(frame).getLong(1);
        log.add(new Logged(lastTimestamp, frame));
        notifyAll();
    }

    /** As when its files are deleted. */
    synchronized void dropLog() {
        hangUp();
        log.clear();
    }

    void hangUp() {
        try {
            for (Socket socket : connections) socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        hangUp();
    }

    private void serve(Socket socket) throws IOException, InterruptedException {
        try (socket) {
            socket.setTcpNoDelay(true);
            var in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
            if (in.read() == 0xB1) replicate(in, socket.getOutputStream());
            else answerCalls(in, socket.getOutputStream());
        } finally {
            connections.remove(socket);
        }
    }

    private void replicate(DataInputStream in, OutputStream out) throws IOException, InterruptedException {
        boolean onlyOwn = in.readInt() == 1;
        long after = in.readLong();
        boolean withheld = (in.readUnsignedShort() == SERVER_ID) != onlyOwn;
        out.write(hasLog ? 0xB1 : 0xBF);
        for (int next = 0; hasLog; ) {
            Logged logged;
            synchronized (this) {
                if (next >= log.size()) wait(5);
                logged = next < log.size() ? log.get(next++) : heartbeat();
            }
            if (!logged.isHeartbeat() && (withheld || logged.timestamp() <= after)) continue;
            sendInFragments(logged.frame(), out);
            if (!logged.isHeartbeat()) continue;
            if (in.read() != 0xB1) return;
            heartbeatsAnswered.incrementAndGet();
        }
    }

    /** Its timestamp is ahead of the next record's, as after a stalled flush. */
    private synchronized Logged heartbeat() {
        long timestamp = lastTimestamp + 5_000_000;
        return new Logged(
                timestamp,
                ByteBuffer.allocate(9).put((byte) 0xB0).putLong(timestamp).array());
    }

    private void sendInFragments(byte[] bytes, OutputStream out) throws IOException {
        for (int at = 0; at < bytes.length; ) {
            int length = 1 + random.nextInt(bytes.length - at);
            out.write(bytes, at, length);
            at += length;
        }
    }

    private void answerCalls(DataInputStream in, OutputStream out) throws IOException {
        String cursor = null;
        while (true) {
            String procedure = line(in).replaceAll(".*/rpc/| .*", "");
            int length = 0;
            for (String header = line(in); !header.isEmpty(); header = line(in)) {
                if (header.startsWith("Content-Length: ")) length = Integer.parseInt(header.replaceAll("\\D", ""));
            }
            Map<String, String> asked = new String(in.readNBytes(length), ISO_8859_1)
                    .lines()
                    .map(line -> line.split("\t", -1))
                    .collect(Collectors.toMap(parts -> fromBase64(parts[0]), parts -> fromBase64(parts[1])));
            if (procedure.equals("cur_get")) onCursorStep.run();
            var answer = new LinkedHashMap<String, String>();
            int status = 200;
            synchronized (this) {
                if (!"0".equals(asked.get("DB"))) {
                    status = 400;
                    answer.put("ERROR", "no such database");
                } else if (procedure.equals("status")) {
                    answer.putAll(Map.of("type", type, "ktopts", options, "count", "" + records.size()));
                } else if (procedure.equals("ulog_list")) {
                    answer.put(hasLog ? "ulog/0000000001.ulog" : "ERROR", "17:" + (log.isEmpty() ? 0 : lastTimestamp));
                    status = hasLog ? 200 : 400;
                } else if (procedure.equals("check")) {
                    status = records.containsKey(asked.get("key")) ? 200 : 450;
                } else {
                    if (procedure.equals("cur_jump")) cursor = asked.getOrDefault("key", "");
                    Map.Entry<String, Stored> found = cursor == null ? null : records.ceilingEntry(cursor);
                    if (found == null) {
                        status = 450;
                    } else if (procedure.equals("cur_get")) {
                        answer.put("key", found.getKey());
                        answer.put("value", found.getValue().value());
                        if (found.getValue().expirySeconds() != NEVER)
                            answer.put("xt", "" + found.getValue().expirySeconds());
                        if (asked.containsKey("step")) cursor = found.getKey() + "\0";
                        recordsServed.incrementAndGet();
                    }
                }
            }
            sendInFragments(response(status, answer), out);
        }
    }

    /** In any encoding that can hold it. */
    private byte[] response(int status, Map<String, String> fields) {
        boolean printable =
                fields.values().stream().allMatch(text -> text.chars().allMatch(c -> c >= ' '));
        int encoding = random.nextInt(printable ? 3 : 2);
        Function<String, String> encode = switch (encoding) {
            case 0 -> text -> Base64.getEncoder().encodeToString(text.getBytes(ISO_8859_1));
            case 1 -> text -> URLEncoder.encode(text, ISO_8859_1).replace("+", "%20");
            default -> text -> text;
        };
        var body = new StringBuilder();
        fields.forEach((name, value) -> body.append(encode.apply(name) + "\t" + encode.apply(value) + "\n"));
        return "HTTP/1.1 %d Whatever\r\nContent-Length: %d\r\nContent-Type: text/tab-separated-values%s\r\n\r\n%s"
                .formatted(
                        status,
                        body.length(),
                        List.of("; colenc=B", "; colenc=U", "").get(encoding),
                        body)
                .getBytes(ISO_8859_1);
    }

    private static String line(DataInputStream in) throws IOException {
        var line = new StringBuilder();
        for (int c = in.readUnsignedByte(); c != '\n'; c = in.readUnsignedByte()) line.append((char) c);
        return line.toString().strip();
    }

    private static String fromBase64(String text) {
        return new String(Base64.getDecoder().decode(text), ISO_8859_1);
    }

    private static String varint(int number) {
        var bytes = new StringBuilder().append((char) (number & 0x7F));
        for (int rest = number >> 7; rest > 0; rest >>= 7) bytes.insert(0, (char) (0x80 | (rest & 0x7F)));
        return bytes.toString();
    }

    private interface Work {
        void run() throws IOException, InterruptedException;
    }

    private static void inBackground(Work work) {
        var thread = new Thread(() -> {
            try {
                work.run();
            } catch (IOException | InterruptedException hungUp) {
                // Either end may close a connection at any time.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }
}
