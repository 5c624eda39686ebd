package dev.cinnabar.ops;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.config.Settings;
import dev.cinnabar.ops.logging.LogOptions;
import dev.cinnabar.ops.logging.LogSetup;
import dev.cinnabar.ops.server.Release;
import dev.cinnabar.ops.text.Arguments;
import dev.cinnabar.ops.text.Spelling;
import dev.cinnabar.ops.text.Terminal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. */
public final class Main {
    private static final int DONE = 0;
    private static final int FAILED = 1;
    private static final int WRONG_USAGE = 2;

    private Main() {}

    public static void main(String[] arguments) {
        // Digits in messages and requests must not follow the user's language.
        Locale.setDefault(Locale.ROOT);
        Thread.currentThread().setUncaughtExceptionHandler((thread, bug) -> {
            try {
                thread.getThreadGroup().uncaughtException(thread, bug);
            } finally {
                Runtime.getRuntime().halt(FAILED);
            }
        });
        // Shutdown hooks are for signals. While one runs, exit would block, and the signal would set the status.
        Runtime.getRuntime().halt(run(Arguments.recover(arguments), new Terminal()));
    }

    private static int run(List<String> arguments, Terminal terminal) {
        try {
            int status = dispatch(arguments, terminal);
            terminal.flush();
            return status;
        } catch (Terminal.PipeClosed e) {
            return DONE;
        } catch (ParameterException e) {
            terminal.complain(explain(e));
            terminal.complain("see `" + e.getCommandLine().getCommandSpec().name() + " --help`");
            return WRONG_USAGE;
        } catch (CinnabarException e) {
            if (LogSetup.isJson()) LoggerFactory.getLogger(Main.class).error("{}", CinnabarException.describe(e));
            else terminal.complain(CinnabarException.describe(e));
            return FAILED;
        }
    }

    private static int dispatch(List<String> arguments, Terminal terminal) {
        var commands = new Commands(terminal);
        if (arguments.isEmpty()) {
            System.err.print(commands.overview().getUsageMessage());
            return WRONG_USAGE;
        }
        List<String> words = Commands.nameIn(arguments);
        String name = String.join(" ", words);
        List<String> rest = arguments.subList(words.size(), arguments.size());
        if (Commands.isGroup(name)) {
            if (!rest.contains("--help") && !rest.contains("-h")) {
                System.err.print(commands.about(name).getUsageMessage());
                return WRONG_USAGE;
            }
            help(commands.about(name), terminal);
            return DONE;
        }
        switch (name) {
            case "--version", "-V" -> terminal.println("cinnabar " + Release.version());
            case "--help", "-h", "help" ->
                help(
                        rest.isEmpty() ? commands.overview() : commands.about(String.join(" ", Commands.nameIn(rest))),
                        terminal);
            default -> {
                CommandLine command = commands.named(name);
                ParseResult parsed = parse(command, rest, terminal);
                if (parsed.isUsageHelpRequested()) help(command, terminal);
                else command.<Runnable>getCommand().run();
            }
        }
        return DONE;
    }

    /** Also sets the log up. Warnings wait until then, since its format is among the settings. */
    private static ParseResult parse(CommandLine command, List<String> arguments, Terminal terminal) {
        var warnings = new ArrayList<String>();
        try {
            ParseResult parsed = Settings.parse(command, arguments, System.getenv(), warnings::add);
            LogOptions.applyAll(command.getCommandSpec());
            return parsed;
        } finally {
            for (String warning : warnings) {
                if (LogSetup.isJson()) LoggerFactory.getLogger(Main.class).warn("{}", warning);
                else terminal.complain(warning);
            }
        }
    }

    private static void help(CommandLine command, Terminal terminal) {
        terminal.write(command.getUsageMessage(CommandLine.Help.Ansi.OFF).getBytes(UTF_8));
    }

    private static String explain(ParameterException failure) {
        if (!(failure instanceof UnmatchedArgumentException unmatched)) return CinnabarException.describe(failure);
        String word = unmatched.getUnmatched().get(0);
        if (!word.startsWith("-")) {
            return "unexpected argument " + Text.quote(word) + "; put quotes around text that has spaces";
        }
        String flag = word.replaceFirst("=.*", "");
        CommandSpec command = failure.getCommandLine().getCommandSpec();
        List<String> flags =
                command.options().stream().map(OptionSpec::longestName).toList();
        String advice = Spelling.nearest(flag, flags)
                .map(meant -> "; did you mean " + meant + "?")
                .orElse(
                        command.positionalParameters().isEmpty()
                                ? ""
                                : "; put -- before an argument that begins with -");
        return "there is no flag " + Text.quote(flag) + advice;
    }
}
