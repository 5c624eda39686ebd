package dev.cinnabar.ops.logging;

import dev.cinnabar.core.Text;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags of every command that keeps running, and so has a log. */
public final class LogOptions {
    @Option(
            names = "--log-format",
            paramLabel = "FORMAT",
            defaultValue = "text",
            converter = Format.class,
            order = 80,
            description = "How messages are written to standard error: text or json (default: text).")
    String format = "text";

    @Option(
            names = "--log-level",
            paramLabel = "LEVEL",
            converter = Level.class,
            order = 81,
            description = "The least message to write: debug, info, warn or error (default: info; dev: warn).")
    @Nullable
    String level;

    /** Puts the flags of a parsed command into effect, if it has them. Call it before anything is logged. */
    public static void applyAll(CommandSpec command) {
        if (command.userObject() instanceof LogOptions chosen) LogSetup.choose(chosen.format, chosen.level);
        command.mixins().values().forEach(LogOptions::applyAll);
    }

    static final class Format implements ITypeConverter<String> {
        @Override
        public String convert(String text) {
            return oneOf(List.of("text", LogSetup.JSON), "format", text);
        }
    }

    static final class Level implements ITypeConverter<String> {
        @Override
        public String convert(String text) {
            return oneOf(List.of("debug", "info", "warn", "error"), "level", text);
        }
    }

    private static String oneOf(List<String> choices, String what, String text) {
        String choice = text.toLowerCase(Locale.ROOT);
        if (choices.contains(choice)) return choice;
        throw new TypeConversionException(
                "%s is not a log %s; choose one of %s".formatted(Text.quote(text), what, String.join(", ", choices)));
    }
}
