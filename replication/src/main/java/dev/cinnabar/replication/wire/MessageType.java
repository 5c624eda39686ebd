package dev.cinnabar.replication.wire;

import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.ByteReader;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The number of each message on the wire. A number is never reused. */
enum MessageType {
    HELLO(1, Message.Hello.class, Message.Hello::read),
    WELCOME(2, Message.Welcome.class, Message.Welcome::read),
    FAILURE(3, Message.Failure.class, Message.Failure::read),
    DONE(4, Message.Done.class, in -> new Message.Done()),
    HEARTBEAT(5, Message.Heartbeat.class, Message.Heartbeat::read),
    PING(6, Message.Ping.class, in -> new Message.Ping()),
    SUBSCRIBE(16, LogMessage.Subscribe.class, LogMessage.Subscribe::read),
    UNSUBSCRIBE(17, LogMessage.Unsubscribe.class, in -> new LogMessage.Unsubscribe()),
    BATCH(18, LogMessage.Batch.class, LogMessage.Batch::read),
    ACK(19, LogMessage.Ack.class, LogMessage.Ack::read),
    READ_LOG(20, LogMessage.ReadLog.class, LogMessage.ReadLog::read),
    READ_INDEX(21, LogMessage.ReadIndex.class, LogMessage.ReadIndex::read),
    INDEX(22, LogMessage.Index.class, LogMessage.Index::read),
    SCAN(23, LogMessage.Scan.class, LogMessage.Scan::read),
    ROWS(24, LogMessage.Rows.class, LogMessage.Rows::read),
    PACKED_ROWS(25, LogMessage.PackedRows.class, LogMessage.PackedRows::read),

    FETCH(48, ValueMessage.Fetch.class, ValueMessage.Fetch::read),
    VALUES(49, ValueMessage.Values.class, ValueMessage.Values::read),
    PREFETCH(50, ValueMessage.Prefetch.class, ValueMessage.Prefetch::read),
    RELAY_STATE(64, SiteMessage.RelayState.class, SiteMessage.RelayState::read),
    INTRODUCE(65, SiteMessage.Introduce.class, SiteMessage.Introduce::read),

    SURVEY(80, FleetMessage.Survey.class, FleetMessage.Survey::read),
    FOUND(81, FleetMessage.Found.class, FleetMessage.Found::read),

    KNOCK(112, CountMessage.Knock.class, in -> new CountMessage.Knock()),
    READY(113, CountMessage.Ready.class, CountMessage.Ready::read),
    OFFER(114, CountMessage.Offer.class, CountMessage.Offer::read);

    private static final Map<Class<?>, MessageType> BY_CLASS =
            Arrays.stream(values()).collect(Collectors.toUnmodifiableMap(type -> type.messageClass, type -> type));
    private static final Map<Integer, MessageType> BY_NUMBER =
            Arrays.stream(values()).collect(Collectors.toUnmodifiableMap(type -> type.number, type -> type));

    final int number;
    private final Class<? extends Message> messageClass;

    @SuppressWarnings("ImmutableEnumChecker") // Every reader is a static method.
    private final Function<ByteReader, Message> reader;

    MessageType(int number, Class<? extends Message> messageClass, Function<ByteReader, Message> reader) {
        this.number = number;
        this.messageClass = messageClass;
        this.reader = reader;
    }

    static MessageType of(Message message) {
        return requireNonNull(BY_CLASS.get(message.getClass()));
    }

    /** Null if this release has no message with that number. */
    static @Nullable Message read(int number, byte[] payload) {
        MessageType type = BY_NUMBER.get(number);
        return type == null ? null : type.reader.apply(new ByteReader(payload, "a peer's message"));
    }
}
