package dev.cinnabar.ops;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.Address;
import dev.cinnabar.ops.config.Settings;
import dev.cinnabar.ops.text.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

class CommandsTest {
    private final List<String> warnings = new ArrayList<>();

    @TempDir
    Path directory;

    @Test
    void aFlagBeatsAVariableWhichBeatsTheFileWhichBeatsTheDefault() throws IOException {
        Path file = toml("""
                data = "file"
                name = "file"
                site = "file"
                upstream = ["a:1", "b:2"]
                peer = "127.0.0.1:0"
                prefetch = false
                active_relays = 3
                memory = "not read, because a variable overrides it"
                """);
        CommandSpec relay = parse(
                Map.of(
                        "CINNABAR_CONFIG",
                        file.toString(),
                        "CINNABAR_DATA",
                        "variable",
                        "CINNABAR_NAME",
                        "variable",
                        "CINNABAR_SITE",
                        "",
                        "CINNABAR_MEMORY",
                        "1MiB"),
                "relay --data flag");
        assertThat(value(relay, "data")).isEqualTo(Path.of("flag"));
        assertThat(value(relay, "name")).isEqualTo("variable");
        assertThat(value(relay, "site")).isEqualTo("file");
        assertThat(value(relay, "upstream")).isEqualTo(List.of(new Address.Tcp("a", 1), new Address.Tcp("b", 2)));
        assertThat(value(relay, "prefetch")).isEqualTo(false);
        assertThat(value(relay, "shard-lookups")).isEqualTo(true);
        assertThat(value(relay, "active-relays")).isEqualTo(3);
        assertThat(value(relay, "memory")).isEqualTo(1L << 20);
        assertThat(value(relay, "log-size")).isEqualTo(1_000_000_000L);
        assertThat(warnings).isEmpty();
    }

    @Test
    void aFlagReplacesAListAndTurnsASwitchOff() {
        CommandSpec proxy = parse(
                Map.of("CINNABAR_UPSTREAM", "a:1", "CINNABAR_INSECURE", "true"),
                "proxy --data d --upstream b:2,c:3 --upstream d:4 --insecure=false");
        assertThat(value(proxy, "upstream")).hasToString("[b:2, c:3, d:4]");
        assertThat(value(proxy, "insecure")).isEqualTo(false);
    }

    @ParameterizedTest
    @CsvSource({"true,true", "false,false", "TRUE,true"})
    void aSwitchFromAVariable(String text, boolean expected) {
        assertThat(value(parse(Map.of("CINNABAR_INSECURE", text), "dev"), "insecure"))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            cache-sise = "1GB"                        | did you mean "cache-size"?
            Memory = "1GB"                            | did you mean "memory"?
            shards = 4                                | cinnabar proxy has no key "shards"
            config = "other.toml"                     | has no key "config"
            memory = "lots"                           | "lots" is not a size
            retention = 30                            | "30" is not a duration
            insecure = "maybe"                        | is not a boolean
            socket-mode = 0o660                       | write one such as "0660"
            socket-group = "no such group"            | is not a group
            allowed-hosts = ["a.example:80"]          | no scheme or port
            name = ""                                 | name is empty
            \\n\\nmemory = 64MB                       | line 3: not valid TOML
            name = "a"\\nname = "b"                   | not valid TOML (Duplicate key)
            memory\u00a0= "64MB"                     | U+00A0 NO-BREAK SPACE
            name = \u201ca\u201d                    | replace the curly quotes
            name: "a"                                 | not a colon
            ; the cache                               | begin a comment with #
            insecure = True                           | in small letters
            name = "a\\d"                            | in single quotes
            cache-size = 1\\ncache_size = 2           | is set twice
            [proxy]\\nname = "a"                      | "proxy" is a table
            """)
    void aBadFileIsNamedWithItsCause(String text, String cause) throws IOException {
        Path file = toml(text.replace("\\n", "\n"));
        assertThatThrownBy(() -> parse(Map.of(), "proxy --data d --upstream a:1 --config " + file))
                .isInstanceOf(ParameterException.class)
                .hasMessageStartingWith(file.toString())
                .hasMessageContaining(cause);
    }

    @Test
    void aFileStillInItsMarkdownFenceIsToldSo() throws IOException {
        aBadFileIsNamedWithItsCause("```toml\nname = \"a\"\n```", "remove the lines of backticks");
    }

    @Test
    void aBadVariableIsNamedAndAMisspeltOneIsPointedOut() {
        assertThatThrownBy(() -> parse(Map.of("CINNABAR_HTTP", "7400"), "dev"))
                .hasMessageStartingWith("CINNABAR_HTTP: ")
                .hasMessageContaining("HOST:PORT");
        parse(Map.of("CINNABAR_MEMCACHE", "x", "CINNABAR_SERVICE_HOST", "x", "CINNABAR_URL", "x"), "dev");
        assertThat(warnings).containsExactly("ignoring CINNABAR_MEMCACHE; did you mean CINNABAR_MEMCACHED?");
    }

    @Test
    void variablesSayWhereAClientGoesButNotWhatItDoes() {
        CommandSpec put = parse(Map.of("CINNABAR_URL", "localhost:1", "CINNABAR_FLAGS", "7"), "put -- -k -v");
        assertThat(value(put, "url")).hasToString("http://localhost:1");
        assertThat(value(put, "flags")).isEqualTo(0L);
        assertThat(put.positionalParameters())
                .map(argument -> argument.<String>getValue())
                .containsExactly("-k", "-v");
    }

    @Test
    void aNodeAndAClientShareAnEnvironment() {
        var variables = new HashMap<String, String>();
        List<String> clients = List.of("token-file", "ca-cert", "client-cert", "client-key");
        List<String> nodes = List.of("tls-cert", "tls-key", "tls-ca", "read-token-file");
        for (List<String> flags : List.of(clients, nodes)) {
            flags.forEach(flag ->
                    variables.put("CINNABAR_" + flag.toUpperCase(Locale.ROOT).replace('-', '_'), flag));
        }
        CommandSpec get = parse(variables, "get k");
        CommandSpec proxy = parse(variables, "proxy --data d --upstream a:1");
        clients.forEach(flag -> assertThat(value(get, flag)).isEqualTo(Path.of(flag)));
        nodes.forEach(flag -> assertThat(value(proxy, flag)).isEqualTo(Path.of(flag)));
        assertThat(warnings).isEmpty();
    }

    @Test
    void everyCommandsHelpHasExamplesThatParse() {
        for (String name : Commands.NAMES) {
            String help = new Commands(new Terminal()).named(name).getUsageMessage();
            assertThat(help).startsWith("Usage: cinnabar " + name);
            List<String> examples =
                    help.substring(help.indexOf("\nExample:\n")).lines().skip(2).toList();
            assertThat(examples)
                    .isNotEmpty()
                    .allSatisfy(example -> assertThat(parse(
                                            Map.of(),
                                            example.replaceFirst(".*cinnabar ", "")
                                                    .replaceFirst(" [<>].*", ""))
                                    .name())
                            .isEqualTo("cinnabar " + name));
        }
    }

    @Test
    void theOverviewGroupsTheCommands() {
        assertThat(new Commands(new Terminal()).overview().getUsageMessage())
                .containsSubsequence("\nRun nodes:\n  dev ", "\nRead and write:\n  put ", "\nMaintain:\n  member ");
    }

    @Test
    void everyActionOfACommandHasAnExample() {
        var actions = new ArrayList<String>();
        for (String name : Commands.NAMES) {
            CommandLine command = new Commands(new Terminal()).named(name);
            for (var parameter : command.getCommandSpec().positionalParameters()) {
                if (!parameter.paramLabel().equals("ACTION")) continue;
                for (String action : parameter.description()[0].replace(".", "").split(", | or ", -1)) {
                    actions.add(name + " " + action);
                    assertThat(command.getCommandSpec().usageMessage().footer())
                            .anyMatch(example -> example.contains("cinnabar " + name + " " + action), action);
                }
            }
        }
        assertThat(actions).contains("member transfer-leader", "producer add");
    }

    @ParameterizedTest
    @CsvSource({"set,put", "rm,del", "delete,del", "ls,list", "version,--version", "stauts,status"})
    void anotherWordForACommandLeadsToIt(String typed, String meant) {
        assertThatThrownBy(() -> parse(Map.of(), typed)).hasMessageEndingWith("did you mean " + meant + "?");
    }

    private CommandSpec parse(Map<String, String> variables, String line) {
        List<String> words = List.of(line.split(" ", -1));
        List<String> name = Commands.nameIn(words);
        CommandLine command = new Commands(new Terminal()).named(String.join(" ", name));
        return Settings.parse(command, words.subList(name.size(), words.size()), variables, warnings::add)
                .commandSpec();
    }

    private static Object value(CommandSpec command, String flag) {
        return command.findOption(flag).getValue();
    }

    private Path toml(String text) throws IOException {
        return Files.writeString(directory.resolve("node.toml"), text);
    }
}
