package dev.cinnabar.bench.writes.wire;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.replication.net.Network;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpRequest;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;

/** HTTP/1.1 with keep-alive. */
public final class Http1Client extends Client {
    private final HttpHeaders headers = new DefaultHttpHeaders();

    public Http1Client(Network network, Address.Tcp server) {
        super(network, server);
        headers.set(HttpHeaderNames.HOST, server.toString());
        install(new HttpClientCodec(), new Replies());
    }

    /** Before its first call. */
    public Http1Client withToken(String token) {
        headers.set(HttpHeaderNames.AUTHORIZATION, "Bearer " + token);
        return this;
    }

    @Override
    void write(Call call, boolean last) {
        var request = new DefaultFullHttpRequest(
                HttpVersion.HTTP_1_1,
                HttpMethod.valueOf(call.method()),
                call.path(),
                Unpooled.wrappedBuffer(call.body()));
        request.headers().set(headers).setInt(HttpHeaderNames.CONTENT_LENGTH, call.body().length);
        channel().writeAndFlush(request);
    }

    private final class Replies extends SimpleChannelInboundHandler<HttpObject> {
        private int status;

        @Override
        protected void channelRead0(ChannelHandlerContext context, HttpObject part) {
            if (part instanceof HttpResponse response)
                status = response.status().code();
            if (part instanceof HttpContent content) received(content.content());
            if (!(part instanceof LastHttpContent)) return;
            if (status == 200) succeed();
            else fail("HTTP " + status);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            fail(CinnabarException.describe(failure));
        }
    }
}
