package dev.cinnabar.systemtest.simulation.world;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;
import org.slf4j.helpers.FormattingTuple;
import org.slf4j.helpers.MessageFormatter;

/**
 * Takes what the calling thread logs into a world's transcript, until it is closed. A node logs an error where it has caught
 * a bug or found damage, and Netty a warning, so each of those is a finding.
 */
public final class NodeLogs extends TurboFilter implements AutoCloseable {
    private final World world;
    private final Thread thread = Thread.currentThread();
    private final LoggerContext logs = (LoggerContext) LoggerFactory.getILoggerFactory();

    private NodeLogs(World world) {
        this.world = world;
    }

    public static NodeLogs into(World world) {
        var filter = new NodeLogs(world);
        filter.start();
        filter.logs.addTurboFilter(filter);
        return filter;
    }

    @Override
    public FilterReply decide(
            @Nullable Marker marker,
            Logger logger,
            Level level,
            @Nullable String format,
            Object @Nullable [] arguments,
            @Nullable Throwable thrown) {
        if (!Thread.currentThread().equals(thread)) return FilterReply.NEUTRAL;
        if (!level.isGreaterOrEqual(Level.INFO)) return FilterReply.DENY;
        // Without a format it is only a question whether to log.
        if (format == null) return FilterReply.ACCEPT;
        SimulatedThread running = world.running();
        String who = running == null ? "a node" : running.machine().name();
        if (running != null) running.machine().logged(format);
        world.tell(who, () -> MessageFormatter.arrayFormat(format, arguments).getMessage());
        if (level.isGreaterOrEqual(logger.getName().startsWith("io.netty.channel") ? Level.WARN : Level.ERROR)) {
            FormattingTuple line = MessageFormatter.arrayFormat(format, arguments);
            world.fail(who + " logged: " + line.getMessage(), thrown != null ? thrown : line.getThrowable());
        }
        return FilterReply.DENY;
    }

    @Override
    public void close() {
        logs.getTurboFilterList().remove(this);
    }
}
