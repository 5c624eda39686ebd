package dev.cinnabar.gateway.flow;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.cinnabar.core.CinnabarException;
import io.netty.buffer.ByteBufAllocator;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Takes one answer from the thread that completed it to its connection's event loop, as bytes. A large one is rendered
 * by a worker on the way. If it has failed, or finds no room, its explanation goes instead.
 */
final class Delivery implements BiConsumer<Reply, @Nullable Throwable> {
    private final Connection connection;
    private final ByteBufAllocator allocator;
    private final Function<Throwable, Reply> explain;

    Delivery(Connection connection, ByteBufAllocator allocator, Function<Throwable, Reply> explain) {
        this.connection = connection;
        this.allocator = allocator;
        this.explain = explain;
    }

    /** Runs on the thread that completed the answer, which may be the one that applies the log: it must be brief. */
    @Override
    public void accept(Reply reply, @Nullable Throwable failure) {
        if (failure != null) connection.onEventLoop(() -> deliverFailure(failure));
        else prepare(reply);
    }

    private void prepare(Reply reply) {
        RenderedReply rendered;
        try {
            rendered = new RenderedReply(reply, allocator);
        } catch (RuntimeException refused) {
            connection.onEventLoop(() -> deliverFailure(refused));
            return;
        }
        CompletableFuture<Void> ready =
                rendered.isLarge() ? CompletableFuture.runAsync(rendered::render, Workers.POOL) : completedFuture(null);
        ready.whenComplete((done, failure) -> {
            if (failure != null) connection.onEventLoop(() -> deliverFailure(failure));
            else if (!connection.onEventLoop(() -> deliver(rendered))) rendered.discard();
        });
    }

    private void deliver(RenderedReply rendered) {
        try {
            rendered.render();
        } catch (CinnabarException refused) {
            deliverFailure(refused);
            return;
        }
        connection.write(rendered);
    }

    private void deliverFailure(Throwable failure) {
        connection.failed(failure);
        var rendered = new RenderedReply(explain.apply(CinnabarException.unwrap(failure)), allocator);
        rendered.render();
        connection.write(rendered);
    }
}
