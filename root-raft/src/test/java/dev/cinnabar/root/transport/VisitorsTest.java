package dev.cinnabar.root.transport;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Allowance;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class VisitorsTest {
    private static final int MIB = 1 << 20;
    private static final Identity SELF = new Identity(new Address.Tcp("a", 1), List::of, () -> null, () -> "");
    private static final Identity OTHER = new Identity(new Address.Tcp("b", 1), List::of, () -> null, () -> "");

    private final Visitors visitors = new Visitors();
    private final Allowance allowance = new Allowance(MIB);
    private final List<EmbeddedChannel> channels = new ArrayList<>();
    private final List<String> complaints = new ArrayList<>();
    private int received;

    @AfterEach
    void release() {
        channels.forEach(EmbeddedChannel::finishAndReleaseAll);
    }

    private EmbeddedChannel stranger() {
        var channel = new EmbeddedChannel() {
            @Override
            protected void doWrite(ChannelOutboundBuffer fullSocket) {}
        };
        channel.freezeTime();
        var receiver = new Receiver() {
            @Override
            public void receive(Caller caller, Packet request, Consumer<Packet> reply) {
                received++;
                if (request.kind() == Kind.GET_FILE) reply.accept(new Packet(Kind.GET_FILE_REPLY, new byte[100_000]));
            }

            @Override
            public void hungUp(Address.Tcp member) {}
        };
        visitors.admit(channel, new Inbound(SELF, receiver, allowance, complaints::add));
        channels.add(channel);
        return channel;
    }

    private EmbeddedChannel member() {
        EmbeddedChannel channel = stranger();
        channel.writeInbound(encode(OTHER.greeting(SELF.self())));
        return channel;
    }

    private static ByteBuf append(int bytes) {
        return encode(OTHER.frame(1, new Packet(Kind.APPEND_ENTRIES, new byte[bytes])));
    }

    private static ByteBuf encode(Frame frame) {
        var channel = new EmbeddedChannel(new FrameCodec());
        channel.writeOutbound(frame);
        return channel.readOutbound();
    }

    private static void pass(EmbeddedChannel channel, int seconds) {
        for (int i = 0; i < 2 * seconds; i++) {
            channel.advanceTimeBy(500, TimeUnit.MILLISECONDS);
            channel.runPendingTasks();
        }
    }

    @Test
    void aCrowdOfStrangersNeitherDisplacesAMemberNorKeepsOneOut() {
        EmbeddedChannel early = member();
        List<EmbeddedChannel> crowd = Stream.generate(this::stranger).limit(300).toList();
        EmbeddedChannel late = member();

        assertThat(List.of(early, late)).allMatch(EmbeddedChannel::isOpen);
        assertThat(crowd).filteredOn(EmbeddedChannel::isOpen).hasSize(Visitors.COUNT_MAX - 2);
        Stream.concat(crowd.stream(), Stream.of(early)).forEach(channel -> pass(channel, 6));
        assertThat(crowd).noneMatch(EmbeddedChannel::isOpen);
        assertThat(early.isOpen()).isTrue();
    }

    @Test
    void aMemberThatReadsNoRepliesIsCutOff() {
        EmbeddedChannel deaf = member();
        while (deaf.isOpen() && received < 100) {
            deaf.writeInbound(encode(OTHER.frame(1, new Packet(Kind.GET_FILE, new byte[0]))));
        }
        assertThat(received).isBetween(20, 25);
        assertThat(complaints).singleElement().asString().contains("member b:1: too many replies");
        assertThat(allowance.heldBytes()).isZero();
    }

    @Test
    void aFrameThatStopsHalfWayKeepsOutOnlyLargeOnesAndNotForLong() {
        EmbeddedChannel stalled = member();
        stalled.writeInbound(append(MIB * 3 / 2).writerIndex(100));

        member().writeInbound(append(50_000));
        EmbeddedChannel refused = member();
        refused.writeInbound(append(MIB));
        assertThat(refused.isOpen()).isFalse();
        assertThat(received).isEqualTo(1);

        pass(stalled, 3);
        assertThat(stalled.isOpen()).isFalse();
        assertThat(complaints).last().asString().contains("member b:1: it has stopped in the middle of a message");
        member().writeInbound(append(10 * MIB));
        assertThat(received).isEqualTo(2);
        assertThat(allowance.heldBytes()).isZero();
    }
}
