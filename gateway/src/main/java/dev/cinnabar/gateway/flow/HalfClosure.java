package dev.cinnabar.gateway.flow;

import io.netty.channel.Channel;
import io.netty.channel.epoll.AbstractEpollStreamChannel;
import io.netty.channel.epoll.Native;
import java.lang.reflect.Method;

/**
 * Keeps a connection writable after its client has closed the sending half.
 *
 * <p>Netty 4.2.21 takes a socket out of epoll once it waits for no event, which is so after the end
 * of input, and cannot put it back: the next reply that overflows the socket is cut short. Setting
 * EPOLLET keeps the mask from being empty, asks for no event, and reports a hang-up only once.
 * Netty offers no public way to set it.
 */
final class HalfClosure {
    private static final Method SET_FLAG = findSetFlag();

    private HalfClosure() {}

    /** Call it when input ends, and no earlier: Netty's reads need level-triggered events. */
    static void keepWritable(Channel channel) {
        if (!(channel instanceof AbstractEpollStreamChannel) || !channel.isActive()) return;
        try {
            SET_FLAG.invoke(channel, Native.EPOLLET);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot keep a half-closed socket in epoll", e);
        }
    }

    private static Method findSetFlag() {
        try {
            Method method = AbstractEpollStreamChannel.class.getSuperclass().getDeclaredMethod("setFlag", int.class);
            method.setAccessible(true);
            return method;
        } catch (NoSuchMethodException e) {
            throw new LinkageError("this Netty has no setFlag; see whether it still needs this class", e);
        }
    }
}
