package dev.cinnabar.systemtest.abuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cinnabar.core.Address;
import dev.cinnabar.systemtest.Sandbox;
import dev.cinnabar.systemtest.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Connections to one listener that all do the same, and read nothing unless they are asked what they have heard. */
public final class Crowd implements AutoCloseable {
    /** Small, so that it is the node and not the kernel that has to hold what is not read. */
    private static final int RECEIVE_BUFFER_BYTES = 4 << 10;

    private static final int HEARD_BYTES_MAX = 1 << 10;
    private static final int WRITE_BYTES_MAX = 256 << 10;

    private final Address address;
    private final ByteBuffer inbox = ByteBuffer.allocateDirect(HEARD_BYTES_MAX);
    private final List<Member> members = new ArrayList<>();

    public Crowd(Address address, int size) {
        this.address = address;
        grow(size);
    }

    public Crowd grow(int more) {
        try {
            for (int i = 0; i < more; i++) members.add(new Member(connect()));
            return this;
        } catch (IOException e) {
            close();
            throw new UncheckedIOException(e);
        }
    }

    public Crowd send(String text) {
        return send(text.getBytes(ISO_8859_1));
    }

    /** Returns when each has sent all of it, or has been cut off. */
    public Crowd send(byte[] bytes) {
        ByteBuffer shared = direct(bytes);
        members.forEach(member -> member.unsent = shared.duplicate());
        long startNanos = System.nanoTime();
        while (members.stream().anyMatch(Member::isSending)) push(startNanos, "has stopped reading");
        return this;
    }

    /** Each sends this over and over, until the node answers or hangs up. */
    public Crowd sendWithoutEnd(String text) {
        ByteBuffer shared = direct(text.repeat(1 + (64 << 10) / text.length()).getBytes(ISO_8859_1));
        long startNanos = System.nanoTime();
        while (answered() < members.size()) {
            for (Member member : members) {
                if (!member.unsent.hasRemaining() && !member.isAnswered()) member.unsent = shared.duplicate();
            }
            push(startNanos, "takes endless input without a word");
        }
        return this;
    }

    /** Waits until each has been answered, and gives the start of each answer. It is empty if the node only hung up. */
    public List<String> answers() {
        Wait.until(address + " answers all", () -> answered() == members.size());
        return answersSoFar();
    }

    public List<String> answersSoFar() {
        return members.stream()
                .filter(Member::listen)
                .map(member -> member.heard)
                .toList();
    }

    /** How many the node has answered or hung up on. */
    public int answered() {
        return answersSoFar().size();
    }

    /** Whether the node has hung up on all. To find out, they read whatever it has sent. */
    public boolean isDropped() {
        return members.stream().allMatch(Member::readToEnd);
    }

    /** How many have found, in sending, that the node has hung up. */
    public int cutOff() {
        return (int) members.stream().filter(member -> member.broken).count();
    }

    @Override
    public void close() {
        try {
            for (Member member : members) member.channel.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private SocketChannel connect() throws IOException {
        if (address instanceof Address.Unix unix) return SocketChannel.open(UnixDomainSocketAddress.of(unix.path()));
        var tcp = (Address.Tcp) address;
        SocketChannel channel = SocketChannel.open()
                .setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
                // Closing then resets it, and so leaves no port in TIME_WAIT.
                .setOption(StandardSocketOptions.SO_LINGER, 0);
        channel.connect(new InetSocketAddress(tcp.host(), tcp.port()));
        return channel;
    }

    private void push(long startNanos, String complaintIfLong) {
        if (System.nanoTime() - startNanos > Sandbox.PATIENCE.toNanos())
            throw new IllegalStateException(address + " " + complaintIfLong);
        boolean moved = false;
        for (Member member : members) moved |= member.push();
        if (!moved) LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }

    private static ByteBuffer direct(byte[] bytes) {
        return ByteBuffer.allocateDirect(bytes.length).put(bytes).flip();
    }

    private final class Member {
        private final SocketChannel channel;
        private ByteBuffer unsent = ByteBuffer.allocate(0);
        private String heard = "";
        private boolean broken;
        private boolean ended;

        Member(SocketChannel channel) throws IOException {
            this.channel = channel;
            channel.configureBlocking(false);
        }

        boolean isSending() {
            return unsent.hasRemaining() && !broken;
        }

        boolean isAnswered() {
            return ended || !heard.isEmpty();
        }

        boolean push() {
            if (!isSending()) return false;
            try {
                int sent =
                        channel.write(unsent.slice(unsent.position(), Math.min(unsent.remaining(), WRITE_BYTES_MAX)));
                unsent.position(unsent.position() + sent);
                return sent > 0;
            } catch (IOException reset) {
                broken = true;
                return false;
            }
        }

        /** Returns whether it has been answered by now. */
        boolean listen() {
            if (!isAnswered()) read();
            return isAnswered();
        }

        /** Returns whether there was an end. */
        boolean readToEnd() {
            boolean more = true;
            while (more && !ended) more = read();
            return ended;
        }

        private boolean read() {
            ByteBuffer bytes = inbox.clear();
            try {
                ended = channel.read(bytes) < 0;
            } catch (IOException reset) {
                ended = true;
            }
            if (bytes.position() == 0) return false;
            if (heard.isEmpty()) heard = ISO_8859_1.decode(bytes.flip()).toString();
            return true;
        }
    }
}
