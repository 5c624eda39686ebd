package dev.cinnabar.bench.writes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Reads one of etcd's gRPC watch streams, which may carry many watchers. The comments quote its {@code rpc.proto}. */
final class WatchResponses implements Consumer<String> {
    private static final int PREFIX_BYTES = 5;

    private final Deliveries deliveries;
    /** By watch id: etcd numbers a stream's watchers from 0. */
    private final List<Deliveries.Watcher> watchers = new ArrayList<>();

    private String unfinished = "";

    WatchResponses(Deliveries deliveries) {
        this.deliveries = deliveries;
    }

    @Override
    public void accept(String piece) {
        String text = unfinished.isEmpty() ? piece : unfinished + piece;
        ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1));
        int from = 0;
        try {
            while (text.length() - from >= PREFIX_BYTES) {
                int length = bytes.getInt(from + 1);
                if (text.length() - from - PREFIX_BYTES < length) break;
                readResponse(CodedInputStream.newInstance(bytes.array(), from + PREFIX_BYTES, length));
                from += PREFIX_BYTES + length;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        unfinished = text.substring(from);
    }

    // WatchResponse { header = 1, watch_id = 2, created = 3, canceled = 4, repeated Event events = 11 }
    private void readResponse(CodedInputStream in) throws IOException {
        long revision = 0;
        int id = 0;
        for (int tag; (tag = in.readTag()) != 0; ) {
            switch (WireFormat.getTagFieldNumber(tag)) {
                case 1 -> revision = readRevision(in);
                case 2 -> id = (int) in.readInt64();
                case 3 -> {
                    if (in.readBool()) watchers.add(id, deliveries.start(revision));
                }
                case 4 -> throw new IllegalStateException("etcd cancelled a watch");
                case 11 -> readEvent(in, watchers.get(id));
                default -> in.skipField(tag);
            }
        }
    }

    // ResponseHeader { revision = 3 }
    private static long readRevision(CodedInputStream in) throws IOException {
        int outer = in.pushLimit(in.readRawVarint32());
        long revision = 0;
        for (int tag; (tag = in.readTag()) != 0; ) {
            if (WireFormat.getTagFieldNumber(tag) == 3) revision = in.readInt64();
            else in.skipField(tag);
        }
        in.popLimit(outer);
        return revision;
    }

    // Event { KeyValue kv = 2 }, which is all that a put has. KeyValue { key = 1, mod_revision = 3, value = 5 }
    private static void readEvent(CodedInputStream in, Deliveries.Watcher watcher) throws IOException {
        int outer = in.pushLimit(in.readRawVarint32());
        if (WireFormat.getTagFieldNumber(in.readTag()) != 2)
            throw new IllegalStateException("etcd sent an event that is no put");
        in.readRawVarint32();
        String key = "";
        String value = "";
        long revision = 0;
        for (int tag; (tag = in.readTag()) != 0; ) {
            switch (WireFormat.getTagFieldNumber(tag)) {
                case 1 -> key = in.readString();
                case 3 -> revision = in.readInt64();
                case 5 -> value = in.readString();
                default -> in.skipField(tag);
            }
        }
        in.popLimit(outer);
        watcher.received(revision, key, value);
    }
}
