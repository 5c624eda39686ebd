package dev.cinnabar.ops;

import dev.cinnabar.core.Text;
import dev.cinnabar.ops.client.BackupCommand;
import dev.cinnabar.ops.client.BridgeClusterCommand;
import dev.cinnabar.ops.client.BridgeForgetCommand;
import dev.cinnabar.ops.client.BridgeKtCommand;
import dev.cinnabar.ops.client.BridgeListCommand;
import dev.cinnabar.ops.client.ClientsCommand;
import dev.cinnabar.ops.client.DeleteCommand;
import dev.cinnabar.ops.client.DiffCommand;
import dev.cinnabar.ops.client.ExportCommand;
import dev.cinnabar.ops.client.FeatureCommand;
import dev.cinnabar.ops.client.GetCommand;
import dev.cinnabar.ops.client.HistoryCommand;
import dev.cinnabar.ops.client.HotCommand;
import dev.cinnabar.ops.client.ImportCommand;
import dev.cinnabar.ops.client.ListCommand;
import dev.cinnabar.ops.client.MemberCommand;
import dev.cinnabar.ops.client.ProducerCommand;
import dev.cinnabar.ops.client.PromoteCommand;
import dev.cinnabar.ops.client.PutCommand;
import dev.cinnabar.ops.client.RevertCommand;
import dev.cinnabar.ops.client.RolloutCommand;
import dev.cinnabar.ops.client.StatusCommand;
import dev.cinnabar.ops.client.SyncCommand;
import dev.cinnabar.ops.client.UnusedCommand;
import dev.cinnabar.ops.client.UsageCommand;
import dev.cinnabar.ops.client.VerifyCommand;
import dev.cinnabar.ops.client.WaitCommand;
import dev.cinnabar.ops.client.WatchCommand;
import dev.cinnabar.ops.client.WorkingSetCommand;
import dev.cinnabar.ops.node.AnalyticsCommand;
import dev.cinnabar.ops.node.BootstrapCommand;
import dev.cinnabar.ops.node.DevCommand;
import dev.cinnabar.ops.node.MigrateCommand;
import dev.cinnabar.ops.node.ProxyCommand;
import dev.cinnabar.ops.node.RelayCommand;
import dev.cinnabar.ops.node.ReplicaCommand;
import dev.cinnabar.ops.node.RestoreCommand;
import dev.cinnabar.ops.node.RootCommand;
import dev.cinnabar.ops.text.Spelling;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.tls.CertsCommand;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.ParameterException;

/** The subcommands. Only the one that is asked for is loaded, so a client command loads no server class. */
final class Commands {
    static final List<String> NAMES = List.of(
            "dev",
            "root",
            "replica",
            "relay",
            "proxy",
            "analytics",
            "put",
            "get",
            "del",
            "list",
            "watch",
            "history",
            "diff",
            "revert",
            "sync",
            "import",
            "export",
            "bridge kt",
            "bridge cluster",
            "bridge list",
            "bridge forget",
            "promote",
            "status",
            "clients",
            "wait",
            "verify",
            "rollout",
            "producer",
            "usage",
            "unused",
            "hot",
            "working-set",
            "member",
            "feature",
            "backup",
            "restore",
            "bootstrap",
            "migrate",
            "certs",
            "completion");

    /** The overview's headings, by the first command under each. */
    private static final Map<String, String> HEADINGS = Map.of(
            "dev", "Run nodes",
            "put", "Read and write",
            "import", "Move data in and out",
            "status", "Watch and steer the fleet",
            "producer", "Producers and their keys",
            "member", "Maintain");

    /** What other tools call our commands. */
    private static final Map<String, String> SYNONYMS =
            Map.of("set", "put", "delete", "del", "rm", "del", "ls", "list", "keys", "list", "version", "--version");

    private static final int HELP_WIDTH = 100;

    private final Terminal terminal;

    Commands(Terminal terminal) {
        this.terminal = terminal;
    }

    /** The name that a command line begins with: one word, or two if the first is that of a group. */
    static List<String> nameIn(List<String> words) {
        boolean two = words.size() > 1 && isGroup(words.get(0)) && !words.get(1).startsWith("-");
        return words.subList(0, two ? 2 : 1);
    }

    /** Whether commands of two words begin with this one. */
    static boolean isGroup(String word) {
        return NAMES.stream().anyMatch(name -> name.startsWith(word + " "));
    }

    /** The help of a group, or of a command. */
    CommandLine about(String name) {
        if (!isGroup(name)) return named(name);
        CommandLine group = top();
        group.getCommandSpec()
                .usageMessage()
                .customSynopsis("cinnabar " + name + " COMMAND [ARGUMENTS]")
                .description(new String[0])
                .footer("%n`cinnabar " + name + " COMMAND --help` gives a command's flags and an example.");
        for (String member : NAMES) {
            if (member.startsWith(name + " "))
                group.addSubcommand(member.substring(name.length() + 1), prepare(member));
        }
        return group;
    }

    CommandLine named(String name) {
        return prepare(name).setCommandName("cinnabar " + name);
    }

    CommandLine overview() {
        CommandLine top = top();
        NAMES.forEach(name -> top.addSubcommand(prepare(name)));
        top.getCommandSpec().usageMessage().commandListHeading("");
        top.getHelpSectionMap()
                .put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, help -> underHeadings(help.commandList()));
        return top;
    }

    private static String underHeadings(String list) {
        for (var heading : HEADINGS.entrySet()) {
            list = list.replaceFirst("(?m)^  " + heading.getKey() + " ", "\n" + heading.getValue() + ":\n$0");
        }
        return list;
    }

    private CommandLine prepare(String name) {
        var command = new CommandLine(create(name));
        CommandSpec spec = command.getCommandSpec();
        spec.addOption(OptionSpec.builder("-h", "--help")
                .usageHelp(true)
                .order(100)
                .description("Show this help.")
                .build());
        spec.usageMessage()
                .width(HELP_WIDTH)
                .longOptionsMaxWidth(30)
                .abbreviateSynopsis(true)
                .sortOptions(false)
                .footerHeading("%nExample:%n");
        // Keys and values are data: "@name" is not a file to read, nor "${name}" a variable.
        return command.setExpandAtFiles(false)
                .setInterpolateVariables(false)
                .setPosixClusteredShortOptionsAllowed(false);
    }

    private Object create(String name) {
        return switch (name) {
            case "dev" -> new DevCommand(terminal);
            case "root" -> new RootCommand(terminal);
            case "replica" -> new ReplicaCommand(terminal);
            case "relay" -> new RelayCommand(terminal);
            case "proxy" -> new ProxyCommand(terminal);
            case "put" -> new PutCommand(terminal);
            case "get" -> new GetCommand(terminal);
            case "del" -> new DeleteCommand(terminal);
            case "list" -> new ListCommand(terminal);
            case "watch" -> new WatchCommand(terminal);
            case "sync" -> new SyncCommand(terminal);
            case "history" -> new HistoryCommand(terminal);
            case "diff" -> new DiffCommand(terminal);
            case "revert" -> new RevertCommand(terminal);
            case "import" -> new ImportCommand(terminal);
            case "export" -> new ExportCommand(terminal);
            case "bridge cluster" -> new BridgeClusterCommand();
            case "promote" -> new PromoteCommand(terminal);
            case "bridge kt" -> new BridgeKtCommand();
            case "bridge list" -> new BridgeListCommand(terminal);
            case "bridge forget" -> new BridgeForgetCommand(terminal);
            case "status" -> new StatusCommand(terminal);
            case "clients" -> new ClientsCommand(terminal);
            case "producer" -> new ProducerCommand(terminal);
            case "usage" -> new UsageCommand(terminal);
            case "analytics" -> new AnalyticsCommand(terminal);
            case "unused" -> new UnusedCommand(terminal);
            case "hot" -> new HotCommand(terminal);
            case "working-set" -> new WorkingSetCommand(terminal);
            case "member" -> new MemberCommand(terminal);
            case "backup" -> new BackupCommand(terminal);
            case "restore" -> new RestoreCommand(terminal);
            case "wait" -> new WaitCommand(terminal);
            case "rollout" -> new RolloutCommand(terminal);
            case "verify" -> new VerifyCommand(terminal);
            case "feature" -> new FeatureCommand(terminal);
            case "bootstrap" -> new BootstrapCommand(terminal);
            case "migrate" -> new MigrateCommand(terminal);
            case "certs" -> new CertsCommand(terminal);
            case "completion" -> new CompletionCommand(terminal);
            default -> throw unknown(name);
        };
    }

    private static ParameterException unknown(String name) {
        String advice = name.startsWith("-")
                ? "; flags go after the command"
                : Optional.ofNullable(SYNONYMS.get(name))
                        .or(() -> Spelling.nearest(name, NAMES))
                        .map(meant -> "; did you mean " + meant + "?")
                        .orElse("");
        return new ParameterException(top(), "there is no command " + Text.quote(name) + advice);
    }

    private static CommandLine top() {
        CommandSpec spec = CommandSpec.create().name("cinnabar");
        spec.usageMessage()
                .width(HELP_WIDTH)
                .customSynopsis("cinnabar COMMAND [ARGUMENTS]", "       cinnabar --version")
                .description("A key-value store that gets configuration to every server and serves it locally.")
                .commandListHeading("%nCommands:%n")
                .footer(
                        "%nStart with `cinnabar dev`. `cinnabar COMMAND --help` gives a command's flags and an example.");
        return new CommandLine(spec);
    }
}
