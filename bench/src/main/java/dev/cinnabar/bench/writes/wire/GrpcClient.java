package dev.cinnabar.bench.writes.wire;

import dev.cinnabar.core.Address;
import dev.cinnabar.replication.net.Network;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;

/** As much of gRPC as etcd's writes and watches need, straight on HTTP/2. */
public final class GrpcClient extends Client {
    /** What grpc-go's own window grows to, so that flow control holds no server back. */
    private static final int WINDOW_BYTES = 16 << 20;

    private final String authority;
    private final Http2ConnectionHandler http2 = new Http2ConnectionHandlerBuilder()
            .server(false)
            .gracefulShutdownTimeoutMillis(0)
            .initialSettings(Http2Settings.defaultSettings().initialWindowSize(WINDOW_BYTES))
            .frameListener(new Replies())
            .build();

    public GrpcClient(Network network, Address.Tcp server) {
        super(network, server);
        authority = server.toString();
        install(http2);
        onLoop(this::widenWindow);
    }

    /** Sends a further message on the call that {@link #stream} has opened. */
    public void send(byte[] message) {
        onLoop(() -> write(http2.connection().local().lastStreamCreated(), message, false));
    }

    @Override
    void write(Call call, boolean last) {
        ChannelHandlerContext context = channel().pipeline().context(http2);
        int stream = http2.connection().local().incrementAndGetNextStreamId();
        Http2Headers headers = new DefaultHttp2Headers(false)
                .method(call.method())
                .scheme("http")
                .authority(authority)
                .path(call.path())
                .add("content-type", "application/grpc")
                .add("te", "trailers");
        http2.encoder().writeHeaders(context, stream, headers, 0, false, context.newPromise());
        write(stream, call.body(), last);
    }

    private void write(int stream, byte[] body, boolean last) {
        ChannelHandlerContext context = channel().pipeline().context(http2);
        // A message is: compressed u8 | length i32 | bytes.
        ByteBuf message = context.alloc()
                .buffer(5 + body.length)
                .writeByte(0)
                .writeInt(body.length)
                .writeBytes(body);
        http2.encoder().writeData(context, stream, message, 0, last, context.newPromise());
        channel().flush();
    }

    private void widenWindow() {
        try {
            http2.decoder()
                    .flowController()
                    .incrementWindowSize(http2.connection().connectionStream(), WINDOW_BYTES);
        } catch (Http2Exception e) {
            throw new IllegalStateException(e);
        }
    }

    private final class Replies extends Http2FrameAdapter {
        @Override
        public int onDataRead(ChannelHandlerContext context, int stream, ByteBuf data, int padding, boolean end) {
            received(data);
            return data.readableBytes() + padding;
        }

        @Override
        public void onHeadersRead(
                ChannelHandlerContext context,
                int stream,
                Http2Headers headers,
                int dependency,
                short weight,
                boolean exclusive,
                int padding,
                boolean end) {
            if (!end) return;
            if (headers.contains("grpc-status", "0")) succeed();
            else fail("gRPC status " + headers.get("grpc-status") + ", " + headers.get("grpc-message"));
        }

        @Override
        public void onRstStreamRead(ChannelHandlerContext context, int stream, long errorCode) {
            fail("the stream was reset with code " + errorCode);
        }
    }
}
