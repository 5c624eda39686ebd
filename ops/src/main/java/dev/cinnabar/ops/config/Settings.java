package dev.cinnabar.ops.config;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.Spelling;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.TypeConversionException;

/**
 * Parses a command line, filling in the flags that it lacks from variables, and then from the file.
 * Those are turned into flags and parsed with the rest, so a value means the same wherever it stands.
 */
public final class Settings {
    private static final String PREFIX = "CINNABAR_";
    private static final String CONFIG = "config";
    /** A command that takes no file lets variables say how to reach its node and to log, but never what to do there. */
    private static final Set<String> CLIENT_KEYS =
            Set.of("url", "timeout", "token-file", "ca-cert", "client-cert", "client-key", "log-format", "log-level");

    private record Setting(String value, String source) {}

    private final CommandLine command;
    private final Map<String, OptionSpec> options = new LinkedHashMap<>();
    private final Map<String, Setting> found = new LinkedHashMap<>();

    private Settings(CommandLine command) {
        this.command = command;
        boolean takesFile = command.getCommandSpec().findOption(CONFIG) != null;
        for (OptionSpec option : command.getCommandSpec().options()) {
            String key = key(option);
            if (takesFile ? !option.usageHelp() : CLIENT_KEYS.contains(key)) options.put(key, option);
        }
    }

    /**
     * Fills in the fields of the command, which is then ready to run.
     *
     * @param warnings told of variables that look misspelt. They are no error, because a process does not choose
     *     its whole environment
     * @throws ParameterException on any wrong usage
     */
    public static ParseResult parse(
            CommandLine command, List<String> arguments, Map<String, String> variables, Consumer<String> warnings) {
        command.getCommandSpec().parser().collectErrors(true);
        ParseResult flags = command.parseArgs(arguments.toArray(String[]::new));
        command.getCommandSpec().parser().collectErrors(false);

        var settings = new Settings(command);
        boolean soundSoFar = flags.errors().stream().allMatch(MissingParameterException.class::isInstance);
        if (soundSoFar && !flags.isUsageHelpRequested()) {
            settings.addVariables(variables, warnings);
            settings.addFile(flags.matchedOptionValue(CONFIG, null));
            flags.matchedOptions().forEach(option -> settings.found.remove(key(option)));
        }
        return settings.parseWith(arguments);
    }

    private void addVariables(Map<String, String> variables, Consumer<String> warnings) {
        variables.forEach((name, value) -> {
            if (!name.startsWith(PREFIX) || value.isEmpty()) return;
            String key =
                    name.substring(PREFIX.length()).toLowerCase(Locale.ROOT).replace('_', '-');
            if (options.containsKey(key)) {
                found.put(key, new Setting(value, name));
                return;
            }
            Spelling.slipOf(key, options.keySet())
                    .ifPresent(meant -> warnings.accept("ignoring %s; did you mean %s?"
                            .formatted(
                                    name,
                                    PREFIX + meant.toUpperCase(Locale.ROOT).replace('-', '_'))));
        });
    }

    private void addFile(@Nullable Path fromFlag) {
        Setting fromVariable = found.get(CONFIG);
        try {
            if (fromFlag != null) addKeysOf(fromFlag);
            else if (fromVariable != null) addKeysOf(new Values.File().convert(fromVariable.value()));
        } catch (CinnabarException | TypeConversionException e) {
            throw new ParameterException(command, CinnabarException.describe(e));
        }
    }

    private void addKeysOf(Path file) {
        var keys = new LinkedHashSet<>(options.keySet());
        keys.remove(CONFIG);
        var seen = new HashSet<String>();
        ConfigFile.read(file).forEach((written, value) -> {
            String key = written.replace('_', '-');
            if (!keys.contains(key)) {
                String advice = Spelling.nearest(key, keys)
                        .map(meant -> "did you mean " + Text.quote(meant) + "?")
                        .orElse("its keys are " + String.join(", ", keys));
                throw new ParameterException(
                        command,
                        "%s: %s has no key %s; %s"
                                .formatted(file, command.getCommandSpec().name(), Text.quote(written), advice));
            }
            if (!seen.add(key)) {
                throw new ParameterException(command, file + ": " + Text.quote(key) + " is set twice; remove one");
            }
            found.putIfAbsent(key, new Setting(value, file.toString()));
        });
    }

    private ParseResult parseWith(List<String> arguments) {
        var all = new ArrayList<String>();
        found.forEach((key, setting) -> {
            if (setting.value().isEmpty()) {
                throw new ParameterException(
                        command, "%s: %s is empty; give it a value or remove it".formatted(setting.source(), key));
            }
            all.add("--" + key + "=" + setting.value());
        });
        all.addAll(arguments);
        try {
            return command.parseArgs(all.toArray(String[]::new));
        } catch (ParameterException e) {
            Setting setting = e.getArgSpec() instanceof OptionSpec option ? found.get(key(option)) : null;
            if (setting == null) throw e;
            throw new ParameterException(command, setting.source() + ": " + e.getMessage(), e);
        }
    }

    private static String key(OptionSpec option) {
        return option.longestName().substring("--".length());
    }
}
