package dev.cinnabar.bridge.kt;

import static dev.cinnabar.systemtest.fuzz.Oracle.requireSame;

import dev.cinnabar.bridge.sink.Sink;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.systemtest.fuzz.Arbitrary;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Splits;
import dev.cinnabar.systemtest.fuzz.Target;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** What the bridge reads from a Kyoto Tycoon master, and the position that it keeps. */
public final class KyotoTargets {
    private static final KtSettings SETTINGS = new KtSettings(
            new Address.Tcp("master", 1978),
            1,
            0,
            new byte[] {'p'},
            KtSettings.Layout.USUAL,
            new KtSettings.Start.After(0));
    private static final Translation TRANSLATION =
            new Translation(SETTINGS.prefix(), new KtSettings.Layout(true, true, true));
    /** It is never given anything, so it needs nowhere to put it. */
    private static final Sink IDLE = new Sink(null, "", Sink.WINDOW, () -> 0);

    private KyotoTargets() {}

    public static List<Target> all() {
        return List.of(
                new Target("kt-update-log", KyotoTargets::logs, KyotoTargets::updateLog),
                new Target(
                        "kt-rpc-answer",
                        Codec.texts(
                                answer("200 OK", "", "key\ta\nvalue\tb\n"),
                                answer("200 OK", "; colenc=B", "a2V5\tAP8=\n"),
                                answer("450 Logical Inconsistency", "; colenc=U", "ERROR\tno%20record\n")),
                        KyotoTargets::rpcAnswer),
                Codec.ofText(text -> KtPosition.parse(text).orElse(null), KtPosition::text)
                        .target(
                                "kt-position",
                                Codec.texts(
                                        "kt/1 db=0 following at=1700000000000000000",
                                        "kt/1 db=2 prefix=a%2F loading after=5 left-out=3 key=%FFb")));
    }

    private static List<byte[]> logs() {
        byte[] stored = HexFormat.of().parseHex("ffffffffff" + "76".repeat(130) + "00000007");
        return Arbitrary.many(
                8,
                any -> written(List.of(
                        new Frame.Update(1, 2, 0, new Frame.Change.Put(any.of(byte[].class), stored)),
                        any.of(Frame.Heartbeat.class),
                        new Frame.Update(2, 2, 1, any.of(Frame.Change.Remove.class)),
                        any.of(Frame.Skip.class),
                        new Frame.Update(3, 2, 0, new Frame.Change.Clear()))));
    }

    private static boolean updateLog(byte[] input) throws Exception {
        Oracle.Parsed<List<Frame>> read = Splits.agreed(input, KyotoTargets::frames);
        requireSame(
                read.value(), frames(List.of(written(read.value()))).value(), "it changed when it was written again");
        for (Frame frame : read.value()) {
            if (frame instanceof Frame.Update update && update.change() instanceof Frame.Change.Put put)
                Oracle.parse(() -> TRANSLATION.stored(put.key(), put.stored(), 1), ErrorCode.CONFLICT);
        }
        return read.accepted() && !read.value().isEmpty();
    }

    private static Oracle.Parsed<List<Frame>> frames(List<byte[]> pieces) throws Exception {
        var stream = new UpdateStream(socket(pieces), SETTINGS.master(), IDLE);
        var frames = new ArrayList<Frame>();
        try {
            while (true) {
                Oracle.Parsed<Frame> next = Oracle.parse(stream::next, ErrorCode.DAMAGED);
                if (!next.accepted()) return new Oracle.Parsed<>(frames, next.refusal());
                frames.add(next.value());
            }
        } catch (EOFException ended) {
            return new Oracle.Parsed<>(frames, null);
        }
    }

    private static byte[] written(List<Frame> frames) {
        var out = new ByteWriter();
        for (Frame frame : frames) {
            out.u8(frame instanceof Frame.Heartbeat ? 0xb0 : 0xb1).i64(frame.timestamp());
            if (frame instanceof Frame.Skip) out.i32(0);
            if (!(frame instanceof Frame.Update update)) continue;
            var record = new ByteWriter().i32(update.origin() << 16 | update.database());
            if (update.change() instanceof Frame.Change.Put put)
                record.u8(0xa1)
                        .raw(size(put.key()))
                        .raw(size(put.stored()))
                        .raw(put.key())
                        .raw(put.stored());
            else if (update.change() instanceof Frame.Change.Remove remove)
                record.u8(0xa2).raw(size(remove.key())).raw(remove.key());
            else record.u8(0xa5);
            out.i32(record.size()).raw(record.toBytes());
        }
        return out.toBytes();
    }

    private static byte[] size(byte[] field) {
        var out = new ByteWriter();
        if (field.length > 0x7f) out.u8(0x80 | (field.length >> 7));
        return out.u8(field.length & 0x7f).toBytes();
    }

    private static String answer(String status, String encoding, String body) {
        return "HTTP/1.1 %s\r\nContent-Length: %d\r\nContent-Type: text/tab-separated-values%s\r\n\r\n%s"
                .formatted(status, body.length(), encoding, body);
    }

    private static boolean rpcAnswer(byte[] input) throws Exception {
        return Splits.agreed(input, pieces -> {
                    var rpc = new Rpc(SETTINGS, socket(pieces), IDLE);
                    try {
                        return Oracle.parse(() -> rpc.call("get", Map.of()), ErrorCode.BAD_REQUEST, ErrorCode.CONFLICT);
                    } catch (IOException worthARetry) {
                        return new Oracle.Parsed<Rpc.Answer>(null, worthARetry.getMessage());
                    }
                })
                .accepted();
    }

    /** Connected to nothing: it delivers the pieces, and drops what is sent. */
    private static Socket socket(List<byte[]> pieces) {
        InputStream in = Splits.stream(pieces);
        return new Socket() {
            @Override
            public InputStream getInputStream() {
                return in;
            }

            @Override
            public OutputStream getOutputStream() {
                return OutputStream.nullOutputStream();
            }

            @Override
            public void setSoTimeout(int millis) {}
        };
    }
}
