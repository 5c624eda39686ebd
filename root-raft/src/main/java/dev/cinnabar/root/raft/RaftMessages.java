package dev.cinnabar.root.raft;

import static java.util.Objects.requireNonNull;

import com.alipay.sofa.jraft.rpc.RpcRequests;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Message;
import com.google.protobuf.UnsafeByteOperations;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.root.transport.Kind;
import dev.cinnabar.root.transport.Packet;
import java.io.IOException;
import java.util.Map;
import java.util.stream.Collectors;

/** The protobuf messages that members exchange, and the kind of packet that carries each. */
final class RaftMessages {
    private static final Map<Kind, Message> PROTOTYPES = Map.ofEntries(
            Map.entry(Kind.ERROR, RpcRequests.ErrorResponse.getDefaultInstance()),
            Map.entry(Kind.REQUEST_VOTE, RpcRequests.RequestVoteRequest.getDefaultInstance()),
            Map.entry(Kind.REQUEST_VOTE_REPLY, RpcRequests.RequestVoteResponse.getDefaultInstance()),
            Map.entry(Kind.APPEND_ENTRIES, RpcRequests.AppendEntriesRequest.getDefaultInstance()),
            Map.entry(Kind.APPEND_ENTRIES_REPLY, RpcRequests.AppendEntriesResponse.getDefaultInstance()),
            Map.entry(Kind.READ_INDEX, RpcRequests.ReadIndexRequest.getDefaultInstance()),
            Map.entry(Kind.READ_INDEX_REPLY, RpcRequests.ReadIndexResponse.getDefaultInstance()),
            Map.entry(Kind.TIMEOUT_NOW, RpcRequests.TimeoutNowRequest.getDefaultInstance()),
            Map.entry(Kind.TIMEOUT_NOW_REPLY, RpcRequests.TimeoutNowResponse.getDefaultInstance()),
            Map.entry(Kind.INSTALL_SNAPSHOT, RpcRequests.InstallSnapshotRequest.getDefaultInstance()),
            Map.entry(Kind.INSTALL_SNAPSHOT_REPLY, RpcRequests.InstallSnapshotResponse.getDefaultInstance()),
            Map.entry(Kind.GET_FILE, RpcRequests.GetFileRequest.getDefaultInstance()),
            Map.entry(Kind.GET_FILE_REPLY, RpcRequests.GetFileResponse.getDefaultInstance()));

    private static final Map<Class<?>, Kind> KINDS = PROTOTYPES.entrySet().stream()
            .collect(Collectors.toUnmodifiableMap(pair -> pair.getValue().getClass(), Map.Entry::getKey));

    private RaftMessages() {}

    static Packet encode(Message message) {
        Kind kind =
                requireNonNull(KINDS.get(message.getClass()), message.getClass().getName());
        return new Packet(kind, message.toByteArray());
    }

    /** The message shares the packet's bytes. Fails with {@code DAMAGED}. */
    static Message decode(Packet packet) {
        Message prototype = PROTOTYPES.get(packet.kind());
        if (prototype == null) throw unexpected(packet);
        try {
            CodedInputStream in = UnsafeByteOperations.unsafeWrap(packet.body()).newCodedInput();
            in.enableAliasing(true);
            return prototype.getParserForType().parseFrom(in);
        } catch (IOException e) {
            throw unexpected(packet);
        }
    }

    static CinnabarException unexpected(Packet packet) {
        return new CinnabarException(
                ErrorCode.DAMAGED,
                "a Raft message of kind %s is malformed or out of place; run one release on every member"
                        .formatted(packet.kind()));
    }
}
