package dev.cinnabar.replication.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.ValueRef;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.core.read.Tier;
import dev.cinnabar.core.rollout.RolloutNews;
import dev.cinnabar.core.rollout.RolloutState;
import dev.cinnabar.store.state.Row;
import dev.cinnabar.store.state.StoredValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FramesTest {
    private static final Head HEAD = Head.empty(new DatabaseId(1, 2));
    private static final ValueRef REF = new ValueRef(Key.of("k"), 3, 2, -4);
    private static final Identity IDENTITY = new Identity(-9, Role.RELAY, "näme", new Address.Tcp("::1", 7), "ams", 5);
    private static final List<SiteMessage.Relay> RELAYS = List.of(new SiteMessage.Relay(-1, new Address.Tcp("r1", 7)));
    private static final RolloutNews NEWS = new RolloutNews(
            RolloutState.INITIAL.held(1, 2, "").resumed(3).released(4).held(5, 6, "why"), 7);
    private static final List<Message> MESSAGES = List.of(
            new Message.Hello(1, 2, IDENTITY),
            new Message.Welcome(1, IDENTITY),
            new Message.Failure(ErrorCode.GONE, "why"),
            new Message.Done(),
            new Message.Heartbeat(new Freshness(1, 2, List.of(-3L), HEAD.database(), 5, NEWS), 4, HEAD),
            new Message.Ping(),
            new LogMessage.Subscribe(HEAD.database(), 7),
            new LogMessage.Unsubscribe(),
            new LogMessage.Batch(8, List.of(new byte[] {1}, new byte[] {2, 3})),
            new LogMessage.Ack(9),
            new LogMessage.ReadLog(HEAD.database(), 7, 1),
            new LogMessage.ReadIndex(2),
            new LogMessage.Index(3),
            new LogMessage.Scan(true, Key.of("after"), 100),
            LogMessage.PackedRows.of(new LogMessage.Rows(HEAD, true, List.of())),
            new FleetMessage.Survey(-1, true, new FleetMessage.Demand(HEAD.database(), 2, HEAD, 3, 6), 4, 5),
            new FleetMessage.Found(Findings.of(
                    new Sighting(
                            -1,
                            Role.PROXY,
                            "n",
                            "p",
                            Verdict.BEHIND,
                            "r",
                            new Sighting.Vitals(
                                    -2, 3, 4L, true, 2, new ReadCounts(1, 2, 3, 4), new Sighting.Ring(5, HEAD))),
                    true)),
            new LogMessage.Rows(
                    HEAD,
                    true,
                    List.of(new Row(
                            Key.of("k"), new Entry(1, 1, 2, 3, 4), new StoredValue(5, "p", new byte[] {6}, false)))),
            new ValueMessage.Fetch(true, List.of(REF)),
            new ValueMessage.Values(List.of(
                    new Answer.Value(new byte[] {1}, Tier.L2),
                    new Answer.Value(new byte[0], Tier.L3),
                    Answer.Lacking.NOT_YET,
                    Answer.Lacking.GONE,
                    Answer.Lacking.UNREACHABLE)),
            new ValueMessage.Prefetch(List.of(new ValueMessage.Prefetch.Named(REF, new byte[] {1, 2}))),
            new SiteMessage.RelayState(SiteMessage.Duty.CUT_OFF, 4, RELAYS),
            new SiteMessage.Introduce(RELAYS),
            new CountMessage.Knock(),
            new CountMessage.Ready(-1),
            new CountMessage.Offer(-1, new byte[] {2, 3}));

    private static byte[] bytes(Message message) {
        ByteBuf frames = Frames.encode(Frames.REQUEST, 5, message);
        byte[] bytes = ByteBufUtil.getBytes(frames);
        frames.release();
        return bytes;
    }

    private static FrameDecoder.Received decode(byte[] bytes, int pieceBytes, int messageBytesMax) {
        var channel = new EmbeddedChannel(new FrameDecoder(messageBytesMax));
        for (int at = 0; at < bytes.length; at += pieceBytes) {
            channel.writeInbound(Unpooled.wrappedBuffer(bytes, at, Math.min(pieceBytes, bytes.length - at)));
        }
        return channel.readInbound();
    }

    @Test
    void everyKindOfMessageReadsBackWhenSplitAtEachByte() {
        assertThat(MESSAGES.stream().map(MessageType::of)).containsExactlyInAnyOrder(MessageType.values());
        for (Message message : MESSAGES) {
            assertThat(decode(bytes(message), 1, 4096))
                    .usingRecursiveComparison()
                    .isEqualTo(new FrameDecoder.Received(Frames.REQUEST, 5, message));
        }
    }

    @Test
    void theHeartbeatOfAnEarlierReleaseSaysNothingOfTheRollout() {
        var freshness = new Freshness(1, 2, List.of());
        var plain = new ByteWriter();
        freshness.writeTo(plain);
        byte[] ended = plain.varLong(4).bool(false).toBytes();
        var cutOff = new ByteWriter().raw(ended).bool(true);
        HEAD.database().writeTo(cutOff);

        assertThat(MessageType.read(5, ended)).isEqualTo(new Message.Heartbeat(freshness, 4, null));
        assertThat(MessageType.read(5, cutOff.toBytes()))
                .isEqualTo(new Message.Heartbeat(new Freshness(1, 2, List.of(), HEAD.database(), 0, null), 4, null));
    }

    @Test
    void theFrameLayoutIsFixed() {
        assertThat(HexFormat.of().formatHex(bytes(new LogMessage.Index(3))))
                .startsWith("cb" + "16" + "01" + "00000005" + "00000001" + "03")
                .hasSize(32);
    }

    @Test
    void aLongMessageSpansFramesUpToItsBound() {
        byte[] record = new byte[3 * Frames.PAYLOAD_BYTES_MAX];
        new Random(1).nextBytes(record);
        byte[] bytes = bytes(new LogMessage.Batch(1, List.of(record)));

        assertThat(((LogMessage.Batch) decode(bytes, 70_000, 1 << 20).message()).records())
                .containsExactly(record);
        assertThatThrownBy(() -> decode(bytes, 70_000, record.length)).hasMessageContaining("size that is not allowed");
    }

    @Test
    void damageAndOtherProtocolsAreRefused() {
        byte[] bytes = bytes(new LogMessage.Index(3));
        bytes[Frames.HEADER_BYTES] ^= 1;

        assertThatThrownBy(() -> decode(bytes, 99, 4096)).hasMessageContaining("checksum");
        assertThatThrownBy(() -> decode("HTTP/1.1 400".getBytes(UTF_8), 1, 4096))
                .hasMessageContaining("--peer address");
    }

    @Test
    void laterFieldsAndLaterMessagesAreIgnored() {
        assertThat(MessageType.read(MessageType.INDEX.number, new byte[] {3, 99}))
                .isEqualTo(new LogMessage.Index(3));
        assertThat(MessageType.read(200, new byte[0])).isNull();
    }

    @Test
    void mangledPayloadsGiveAMessageOrAClearError() {
        long seed = Long.getLong("cinnabar.seed", 1);
        var random = new Random(seed);
        int refused = 0;
        for (int i = 0; i < 50_000; i++) {
            Message message = MESSAGES.get(random.nextInt(MESSAGES.size()));
            var out = new ByteWriter();
            message.writeTo(out);
            byte[] payload = out.u8(0).toBytes();
            payload[random.nextInt(payload.length)] = (byte) random.nextInt();
            try {
                MessageType.read(MessageType.of(message).number, payload);
            } catch (CinnabarException expected) {
                refused++;
            }
        }
        assertThat(refused).as("seed " + seed).isPositive();
    }

    @Test
    void aLargeFetchIsSplitInOrder() {
        List<ValueRef> refs = IntStream.range(0, 7)
                .mapToObj(i -> new ValueRef(Key.of("k" + i), 1, 1 << 20, 0))
                .toList();

        assertThat(ValueMessage.Fetch.split(true, refs))
                .extracting(ValueMessage.Fetch::refs)
                .containsExactly(refs.subList(0, 3), refs.subList(3, 6), refs.subList(6, 7));
    }
}
