package dev.cinnabar.ops.tls;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.SecretFile;
import dev.cinnabar.ops.secret.Trust;
import dev.cinnabar.replication.net.Listener;
import dev.cinnabar.replication.net.Network;
import dev.cinnabar.replication.net.NodeCertificate;
import dev.cinnabar.replication.net.Tls;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a caller is told, over real sockets, for each way in which two nodes can disagree. */
class MutualTlsTest {
    private static final Duration DAY = Duration.ofDays(1);
    private static final String HOST = "node.example";
    private static final String WELCOME = "welcome";

    private final Instant now = Instant.now();
    private final Authority ours = Authority.create(now.minus(DAY.multipliedBy(9)));
    private final Authority.Issued node = ours.issue("node", List.of(HOST, "*.site.example", "::1"), now, DAY);
    private final AtomicInteger heard = new AtomicInteger();

    @TempDir
    Path directory;

    @Test
    void aCallerMayClaimOnlyTheHostsOfItsCertificate() throws IOException {
        Tls tls = tls(node);
        for (String claim : List.of("NODE.example", "a.site.example", "0:0:0:0:0:0:0:1")) {
            assertThat(call(tls, tls, HOST, claim)).isEqualTo(WELCOME);
        }
        for (String claim : List.of("other.example", "a.b.site.example", "127.0.0.1")) {
            assertThat(call(tls, tls, HOST, claim)).contains("is not for \"" + claim);
        }
    }

    @Test
    void aCallerChecksWhomItReached() throws IOException {
        Tls tls = tls(node);
        assertThat(call(tls, tls, "other.example", HOST)).contains("for another host", "other.example");
        assertThat(call(tls, tls(foreign()), HOST, HOST)).contains("not signed by a CA in --tls-ca");
        assertThat(call(tls, tls(expired()), HOST, HOST)).contains("has expired");
        assertThat(heard).hasValue(0);
    }

    @Test
    void onlyANodeOfTheSameCaIsHeard() throws IOException {
        Tls anonymous = trusting(null);
        for (Tls caller :
                List.of(tls(ours.issue("alice", List.of(), now, DAY)), tls(foreign()), tls(expired()), anonymous)) {
            assertThat(call(caller, tls(node), HOST, HOST)).isNotEqualTo(WELCOME);
        }
        assertThat(heard).hasValue(0);
    }

    @Test
    void plainAgainstTlsIsNamedEitherWay() throws IOException {
        assertThat(call(null, tls(node), HOST, HOST)).contains("it speaks TLS and this node does not");
        assertThat(call(tls(node), null, HOST, HOST)).contains("it does not speak TLS");
        assertThat(heard).hasValue(0);
        assertThat(call(null, null, HOST, "any.example")).isEqualTo(WELCOME);
    }

    private Authority.Issued foreign() {
        return Authority.create(now).issue("node", List.of(HOST), now, DAY);
    }

    private Authority.Issued expired() {
        return ours.issue("node", List.of(HOST), now.minus(DAY.multipliedBy(2)), DAY);
    }

    private Tls tls(Authority.Issued own) throws IOException {
        return trusting(CertifiedKey.in(file(own.certificate()), file(own.key())));
    }

    private Tls trusting(CertifiedKey own) throws IOException {
        SSLContext context = Trust.in(file(ours.own().certificate())).context(own);
        return new Tls(() -> context);
    }

    private SecretFile file(String text) throws IOException {
        return SecretFile.read("a file", Files.writeString(directory.resolve("file"), text));
    }

    /** Calls a listener on loopback by this name, and claims to be at a host. Returns the answer, or why none came. */
    private String call(Tls caller, Tls called, String name, String claim) throws IOException {
        try (var calling = new Network("calling", 1, caller);
                var parent = new Network("parent", 1, called);
                var listening = parent.sibling("called", 1);
                Listener listener = listening.bind(new Address.Tcp("127.0.0.1", 0))) {
            listener.serve(channel -> channel.pipeline().addLast(new Host()));
            var address = new InetSocketAddress(
                    InetAddress.getByAddress(name, new byte[] {127, 0, 0, 1}),
                    ((Address.Tcp) listener.address()).port());
            var guest = new Guest();
            ChannelFuture connecting = calling.connect(address, guest).awaitUninterruptibly();
            if (!connecting.isSuccess()) return CinnabarException.describe(connecting.cause());
            connecting.channel().writeAndFlush(Unpooled.copiedBuffer(claim, UTF_8));
            return guest.answer.orTimeout(1, TimeUnit.MINUTES).join();
        }
    }

    private final class Host extends SimpleChannelInboundHandler<ByteBuf> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf claim) {
            heard.incrementAndGet();
            NodeCertificate.requireFor(claim.toString(UTF_8), context.channel());
            context.writeAndFlush(Unpooled.copiedBuffer(WELCOME, UTF_8));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            context.writeAndFlush(Unpooled.copiedBuffer(CinnabarException.describe(failure), UTF_8));
        }
    }

    private static final class Guest extends SimpleChannelInboundHandler<ByteBuf> {
        final CompletableFuture<String> answer = new CompletableFuture<>();

        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf text) {
            answer.complete(text.toString(UTF_8));
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
            answer.complete(CinnabarException.describe(failure));
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            answer.complete("closed");
        }
    }
}
