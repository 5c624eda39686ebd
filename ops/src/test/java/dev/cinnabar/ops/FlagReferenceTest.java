package dev.cinnabar.ops;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.ops.text.Terminal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.commonmark.ext.gfm.tables.TableCell;
import org.commonmark.node.Code;
import org.commonmark.node.Link;
import org.commonmark.node.Node;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.FieldSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;

/** Holds the flags in the manual and in {@code --help} against the code, both ways. */
class FlagReferenceTest {
    static final List<String> ROLES = List.of("root", "replica", "relay", "proxy");

    private static final Pattern FLAG = Pattern.compile("(?<![\\w-])--[a-z][a-z0-9-]*");
    private static final Pattern LEADING_CODE = Pattern.compile("^`(?!--)([^`]+)`");
    private static final Pattern DEFAULT_IN_HELP = Pattern.compile("\\(default: (\\d[^ ,;)]*|true|false)[,;)]");

    /** Commands that are not clients, and the pages that describe them. */
    private static final Map<String, String> OTHER_PAGES = Map.of(
            "dev",
            "configuration",
            "analytics",
            "analytics",
            "restore",
            "backup",
            "bootstrap",
            "copies",
            "migrate",
            "copies",
            "certs",
            "security",
            "completion",
            "install");

    /** Flags of curl, etcdctl and bin/cluster, which the manual names on their own. */
    private static final Set<String> FOREIGN =
            Set.of("--path-as-is", "--count-only", "--tls", "--port", "--relays", "--proxies");

    @ParameterizedTest
    @FieldSource("ROLES")
    void aRoleHasExactlyTheFlagsAndDefaultsOfItsRows(String role) {
        var documented = new TreeMap<String, String>();
        List<String> flags = List.of();
        for (var row : Page.named("docs/configuration.md").rows("flag", "roles", "default")) {
            // A row without a flag continues the one above.
            if (!text(row, "flag").isEmpty()) flags = flagsIn(text(row, "flag"));
            String roles = text(row, "roles");
            if (!roles.equals("all") && !List.of(roles.split(", ")).contains(role)) continue;
            String own = text(row, "default").replaceFirst(".*; (on )?a " + role + " ", "");
            flags.forEach(flag -> documented.put(flag, own));
        }
        // A root knows this flag only to say what to use instead.
        if (role.equals("root")) documented.put("--read-token-file", "");
        assertThat(documented.keySet()).containsExactlyInAnyOrderElementsOf(flagsOf(role));
        assertThat(wrongDefaults(role, documented)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "commands,flag of every command,get",
        "sync,flag,sync",
        "security,flag,certs",
        "migration,flag,bridge kt"
    })
    void otherTablesHaveTheRightDefaults(String page, String column, String name) {
        var documented = new TreeMap<String, String>();
        for (var row : Page.named("docs/" + page + ".md").rows(column, "default")) {
            flagsIn(text(row, column)).forEach(flag -> documented.put(flag, text(row, "default")));
        }
        documented.remove("--help");
        assertThat(documented.keySet()).isNotEmpty().isSubsetOf(flagsOf(name));
        assertThat(wrongDefaults(name, documented)).isEmpty();
    }

    @Test
    void aWrongOrMissingDefaultIsNoticed() {
        assertThat(wrongDefaults("proxy", Map.of("--memory", "`256000KB`"))).isEmpty();
        assertThat(wrongDefaults("proxy", Map.of("--memory", "`256MiB`", "--retention", "", "--min-free", "`1MB`")))
                .hasSize(3);
    }

    @Test
    void helpStatesTheRealDefaults() {
        for (String name : Commands.NAMES) {
            var stated = new TreeMap<String, String>();
            for (OptionSpec option : command(name).getCommandSpec().options()) {
                Matcher found = DEFAULT_IN_HELP.matcher(String.join(" ", option.description()));
                if (found.find()) stated.put(option.longestName(), "`" + found.group(1) + "`");
            }
            assertThat(wrongDefaults(name, stated)).as(name).isEmpty();
        }
    }

    @Test
    void everyOtherFlagIsInItsCommandsRowOrOnThePageThatItLeadsTo() {
        Page commands = Page.named("docs/commands.md");
        var shared = new HashSet<>(flagsOn(Page.named("docs/security.md")));
        commands.rows("flag of every command")
                .forEach(row -> shared.addAll(flagsIn(text(row, "flag of every command"))));
        var missing = new ArrayList<String>();
        for (String name : Commands.NAMES) {
            if (ROLES.contains(name)) continue;
            var documented = new HashSet<>(shared);
            String page = OTHER_PAGES.get(name);
            if (page != null) documented.addAll(flagsOn(Page.named("docs/" + page + ".md")));
            else documented.addAll(flagsByRow(commands, name));
            // What runs for long shares flags with the nodes.
            if (flagsOf(name).contains("--log-level") || page != null)
                documented.addAll(flagsOn(Page.named("docs/configuration.md")));
            flagsOf(name).stream()
                    .filter(flag -> !documented.contains(flag))
                    .forEach(flag -> missing.add(name + " " + flag));
        }
        assertThat(missing).isEmpty();
    }

    @Test
    void everyFlagThatAPageNamesExists() throws IOException {
        var real = new HashSet<>(FOREIGN);
        real.addAll(List.of("--help", "--version"));
        Commands.NAMES.forEach(name -> real.addAll(flagsOf(name)));
        var unknown = new ArrayList<String>();
        for (Page page : Page.all()) {
            for (Code code : page.every(Code.class)) {
                String text = code.getLiteral().replaceFirst("^(bin/)?cinnabar ", "");
                boolean ours =
                        text.startsWith("--") || Commands.NAMES.stream().anyMatch(name -> text.startsWith(name + " "));
                if (ours && !real.containsAll(flagsIn(text))) unknown.add(page + ": " + text);
            }
        }
        assertThat(unknown).isEmpty();
    }

    private static Set<String> flagsByRow(Page commands, String name) {
        var row = commands.rows("command", "does").stream()
                .filter(cells -> text(cells, "command").matches(".*`" + name + "[ `].*"))
                .findFirst()
                .orElseThrow(() -> new AssertionError("commands.md has no row for " + name));
        var flags = new HashSet<String>();
        for (Node cell : row.values()) {
            flags.addAll(flagsIn(Page.text(cell)));
            for (Link link : Page.within(cell, Link.class))
                flags.addAll(flagsOn(Page.at(commands.resolve(link.getDestination()))));
        }
        return flags;
    }

    /** {@code documented} maps a flag to its default as the manual writes it: in backticks, in words, or not at all. */
    private static List<String> wrongDefaults(String name, Map<String, String> documented) {
        var wrong = new ArrayList<String>();
        documented.forEach((flag, cell) -> {
            Object real = value(name, flag);
            Matcher code = LEADING_CODE.matcher(cell);
            boolean right;
            if (!code.find()) {
                right = !cell.isEmpty() || isNothing(real) || Objects.equals(real, 0L);
            } else if (isNothing(real) && !(real instanceof Boolean)) {
                // It is worked out later, from the disk or the data, so the help is all that it can be held against.
                right = String.join(
                                " ",
                                command(name).getCommandSpec().findOption(flag).description())
                        .contains(code.group(1));
            } else {
                right = Objects.equals(real, value(name, flag, flag + "=" + code.group(1)));
            }
            if (!right) wrong.add("%s is said to be \"%s\" by default, and is %s".formatted(flag, cell, real));
        });
        return wrong;
    }

    private static boolean isNothing(@Nullable Object value) {
        return value == null || value.equals(false) || (value instanceof Collection<?> list && list.isEmpty());
    }

    private static @Nullable Object value(String name, String flag, String... arguments) {
        CommandLine command = command(name);
        // Required flags may be missing.
        command.getCommandSpec().parser().collectErrors(true);
        assertThat(command.parseArgs(arguments).errors())
                .allMatch(CommandLine.MissingParameterException.class::isInstance);
        return command.getCommandSpec().findOption(flag).getValue();
    }

    private static CommandLine command(String name) {
        return new Commands(new Terminal()).named(name);
    }

    private static List<String> flagsOf(String name) {
        return command(name).getCommandSpec().options().stream()
                .filter(option -> !option.usageHelp())
                .map(OptionSpec::longestName)
                .toList();
    }

    private static List<String> flagsOn(Page page) {
        return flagsIn(Page.text(page.document()));
    }

    private static List<String> flagsIn(String text) {
        return FLAG.matcher(text).results().map(MatchResult::group).toList();
    }

    private static String text(Map<String, TableCell> row, String column) {
        return Page.text(requireNonNull(row.get(column)));
    }
}
