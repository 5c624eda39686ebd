package dev.cinnabar.ops;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.Terminal;
import java.util.Arrays;
import java.util.List;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.PositionalParamSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Makes the shells' completion from the commands themselves, so that the two cannot drift apart. */
@Command(
        name = "completion",
        description = "Print a script that completes commands and flags in bash and zsh.",
        footer = "  cinnabar completion > ~/.local/share/bash-completion/completions/cinnabar")
final class CompletionCommand implements Runnable {
    private final Terminal terminal;

    @Spec
    private CommandSpec spec;

    @Parameters(arity = "0..1", paramLabel = "SHELL", description = "bash or zsh. One script serves both.")
    private String shell = "bash";

    CompletionCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        if (!List.of("bash", "zsh").contains(shell)) {
            throw new ParameterException(
                    spec.commandLine(), "there is no completion for " + Text.quote(shell) + "; name bash or zsh");
        }
        terminal.write(script(new Commands(terminal)).getBytes(UTF_8));
    }

    static String script(Commands commands) {
        var top = new CommandLine(CommandSpec.create().name("cinnabar").mixinStandardHelpOptions(true));
        Commands.NAMES.stream()
                .map(name -> name.replaceFirst(" .*", ""))
                .distinct()
                .forEach(word -> top.addSubcommand(word, withActions(commands.about(word), word)));
        return AutoComplete.bash("cinnabar", top);
    }

    /** Offers the words that a command's ACTION may be, which its synopsis lists. */
    private static CommandLine withActions(CommandLine command, String name) {
        CommandSpec spec = command.getCommandSpec().name(name);
        List<PositionalParamSpec> arguments = spec.positionalParameters();
        if (arguments.isEmpty() || !arguments.get(0).paramLabel().equals("ACTION")) return command;
        List<String> actions = Arrays.stream(spec.usageMessage().customSynopsis())
                .map(line -> line.strip().split(" ", -1)[2])
                .flatMap(choices -> Arrays.stream(choices.split("\\|")))
                .toList();
        CommandSpec offering = CommandSpec.create().name(name);
        spec.options().forEach(option -> offering.addOption(option.toBuilder().build()));
        offering.addPositional(PositionalParamSpec.builder()
                .index("0")
                .paramLabel("ACTION")
                .completionCandidates(actions)
                .build());
        return new CommandLine(offering);
    }
}
