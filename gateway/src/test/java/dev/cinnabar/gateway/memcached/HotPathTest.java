package dev.cinnabar.gateway.memcached;

import static dev.cinnabar.gateway.memcached.Packets.GETKQ;
import static dev.cinnabar.gateway.memcached.Packets.NOOP;
import static dev.cinnabar.gateway.memcached.Packets.request;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Wire;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Test;

/** A read from memory allocates nothing for its keys, and is answered in one write. */
class HotPathTest {
    private static final int ROUNDS = 50;

    private int writes;
    private int writtenBytes;

    @Test
    void text() {
        check("get" + " a absent".repeat(500) + "\r\n", "VALUE a 0 1\r\n1\r\n".repeat(500) + "END\r\n");
    }

    @Test
    void meta() {
        check("mg a v k q\r\nmg absent v k q\r\n".repeat(500) + "mn\r\n", "VA 1 ka\r\n1\r\n".repeat(500) + "MN\r\n");
    }

    @Test
    void binary() {
        check(
                (request(GETKQ, "a") + request(GETKQ, "absent")).repeat(250) + request(NOOP, ""),
                Packets.hit(GETKQ, 1, "a", "1").repeat(250) + Packets.reply(NOOP, 0, "", ""));
    }

    private void check(String input, String reply) {
        var gateway = new MemcachedGateway(new MemoryNode(Role.PROXY).put("a", "1"), "1", new SimpleMeterRegistry());
        EmbeddedChannel channel = Wire.open(gateway::serve);
        channel.pipeline().addFirst(new ChannelOutboundHandlerAdapter() {
            @Override
            public void write(ChannelHandlerContext context, Object written, ChannelPromise promise) {
                writes++;
                writtenBytes += ((ByteBuf) written).readableBytes();
                ((ByteBuf) written).release();
            }
        });
        ByteBuf request = Unpooled.wrappedBuffer(Wire.bytes(input));
        var thread = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long least = Long.MAX_VALUE;
        for (int i = 0; i < ROUNDS; i++) {
            long before = thread.getCurrentThreadAllocatedBytes();
            channel.pipeline().fireChannelRead(request.retain().readerIndex(0));
            least = Math.min(least, thread.getCurrentThreadAllocatedBytes() - before);
        }
        channel.finishAndReleaseAll();
        assertThat(writes).isEqualTo(ROUNDS);
        assertThat(writtenBytes).isEqualTo(ROUNDS * reply.length());
        assertThat(least).as("bytes allocated for 500 keys or more").isLessThan(1000);
    }
}
