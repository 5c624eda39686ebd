package dev.cinnabar.ops.logging;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import org.jspecify.annotations.Nullable;

/** Logback finds this as a service, and so spends no start-up time on XML. */
public final class LogSetup extends ContextAwareBase implements Configurator {
    static final String OWN_LOGGERS = "dev.cinnabar";
    static final String JSON = "json";

    /** The level of Cinnabar's own messages. At {@code debug}, its libraries speak up too. */
    private static final String LEVEL_PROPERTY = "cinnabar.log";

    private static volatile boolean json;

    static void choose(String format, @Nullable String level) {
        json = format.equals(JSON);
        if (level != null) System.setProperty(LEVEL_PROPERTY, level);
    }

    /** Whether a program reads standard error, so that all that goes there must go through the log. */
    public static boolean isJson() {
        return json;
    }

    /** Unless the user has chosen a level. Call it before anything is logged. */
    public static void preferWarningsOnly() {
        System.getProperties().putIfAbsent(LEVEL_PROPERTY, "warn");
    }

    @Override
    public ExecutionStatus configure(LoggerContext context) {
        Level level = Level.toLevel(System.getProperty(LEVEL_PROPERTY), Level.INFO);
        boolean debugging = !level.isGreaterOrEqual(Level.INFO);

        var encoder = new LayoutWrappingEncoder<ILoggingEvent>();
        encoder.setContext(context);
        encoder.setCharset(UTF_8);
        encoder.setLayout(json ? new JsonLayout() : new LineLayout());
        encoder.start();

        var appender = new ConsoleAppender<ILoggingEvent>();
        appender.setContext(context);
        appender.setTarget("System.err");
        appender.setEncoder(encoder);
        if (!debugging) appender.addFilter(new LibraryNoise());
        appender.start();

        Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
        root.addAppender(appender);
        root.setLevel(debugging ? Level.INFO : Level.WARN);
        context.getLogger(OWN_LOGGERS).setLevel(level);
        return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
    }
}
