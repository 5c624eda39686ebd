package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.gateway.flow.Reply;
import java.io.IOException;
import java.io.OutputStream;

/** The reply to a get that had to wait, for a disk or for another node. */
record ValuesReply(Get get, ReadResult result, Stats stats) implements Reply {
    /** What a hit takes besides its key and value, unless it has many meta flags. */
    private static final int USUAL_FRAMING_BYTES = 56;

    @Override
    public long expectedBytes() {
        long bytes = (long) USUAL_FRAMING_BYTES + get.requestBytes();
        for (Item item : result.items()) {
            if (item != null) bytes += item.value().length + USUAL_FRAMING_BYTES;
        }
        return bytes;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        var part = new byte[Get.FRAMING_BYTES_MAX];
        int count = result.items().size();
        int hits = 0;
        int lastHit = -1;
        for (int position = 0; position < count; position++) {
            Item item = result.items().get(position);
            if (item == null) continue;
            byte[] value = item.value();
            int end = get.beforeValue(
                    part, 0, position, item.version(), item.flags(), item.deadlineMillis(), value.length);
            out.write(part, 0, end);
            if (get.wantsValue(position)) {
                out.write(value);
                out.write(part, 0, get.afterValue(part, 0));
            }
            lastHit = position;
            hits++;
        }
        out.write(part, 0, get.end(part, 0, lastHit < count - 1));
        stats.answered(false, count, hits);
    }
}
