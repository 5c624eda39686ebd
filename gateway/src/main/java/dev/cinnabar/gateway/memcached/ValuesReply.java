package dev.cinnabar.gateway.memcached;

import dev.cinnabar.core.read.Item;
import dev.cinnabar.core.read.ReadResult;
import dev.cinnabar.gateway.flow.Reply;
import java.io.IOException;
import java.io.OutputStream;

/** The reply to a get that had to wait, for a disk or for another node. */
record ValuesReply(ReadResult result, boolean withCas, Stats stats) implements Reply {
    @Override
    public long expectedBytes() {
        long bytes = ValueLines.END_BYTES;
        for (Item item : result.items()) {
            if (item != null) bytes += item.key().length() + item.value().length + ValueLines.FRAMING_BYTES_MAX;
        }
        return bytes;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        var line = new byte[Retrieval.KEY_BYTES_MAX + ValueLines.FRAMING_BYTES_MAX];
        int hits = 0;
        for (Item item : result.items()) {
            if (item == null) continue;
            byte[] key = item.key().bytes();
            int at = ValueLines.header(line, 0, key, 0, key.length, item.flags(), item.value().length);
            if (withCas) at = ValueLines.cas(line, at, item.version());
            out.write(line, 0, ValueLines.lineEnd(line, at));
            out.write(item.value());
            out.write(line, 0, ValueLines.lineEnd(line, 0));
            hits++;
        }
        out.write(line, 0, ValueLines.end(line, 0));
        stats.answered(false, result.items().size(), hits);
    }
}
