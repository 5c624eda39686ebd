package dev.cinnabar.ops;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.ops.config.Settings;
import dev.cinnabar.ops.text.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.commons.text.StringTokenizer;
import org.apache.commons.text.matcher.StringMatcherFactory;
import org.commonmark.node.FencedCodeBlock;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** What every page must keep. {@code TutorialsIT} runs the commands that need no other machine. */
class ManualTest {
    /** The arguments of a call, up to a pipe, a redirection or a comment. */
    private static final Pattern CALL = Pattern.compile(
            "(?m)(?:^|[|&;(] ?|^\\$ |^ +|bin/)cinnabar ([a-z](?:'[^']*'|\"[^\"]*\"|[^\\n|&;<>#)'\"])*)");

    @Test
    void everyLinkLeadsToAFileAndAHeading() throws IOException {
        var broken = new ArrayList<String>();
        for (Page page : Page.all()) {
            for (String destination : page.destinations()) {
                if (!destination.startsWith("http") && !leadsSomewhere(page, destination))
                    broken.add(page + ": " + destination);
            }
        }
        assertThat(broken).isEmpty();
    }

    @Test
    void aMissingFileOrHeadingIsNoticed() {
        Page readme = Page.named("README.md");
        assertThat(leadsSomewhere(readme, "docs/history.md#post-v1revert")).isTrue();
        assertThat(List.of("docs/none.md", "docs/history.md#none", "#none"))
                .noneMatch(destination -> leadsSomewhere(readme, destination));
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        Page readme = Page.named("README.md");
        List<Path> pages = Page.all().stream()
                .map(Page::file)
                .filter(file -> !file.endsWith("README.md"))
                .toList();
        assertThat(readme.destinations()).map(readme::resolve).containsAll(pages);
    }

    @Test
    void everyCommandInAnExampleParses() throws IOException {
        var refused = new ArrayList<String>();
        int calls = 0;
        for (Page page : Page.all()) {
            for (String call : callsOn(page)) {
                calls++;
                try {
                    parse(call);
                } catch (ParameterException e) {
                    refused.add("%s: %s: %s".formatted(page, call, e.getMessage()));
                }
            }
        }
        assertThat(refused).isEmpty();
        assertThat(calls).isGreaterThan(50);
    }

    private static boolean leadsSomewhere(Page page, String destination) {
        Path target = page.resolve(destination);
        int hash = destination.indexOf('#');
        return Files.exists(target)
                && (hash < 0 || Page.at(target).anchors().contains(destination.substring(hash + 1)));
    }

    private static List<String> callsOn(Page page) {
        return page.every(FencedCodeBlock.class).stream()
                .filter(block -> Set.of("sh", "console").contains(block.getInfo()))
                .map(block -> block.getLiteral()
                        .replace("\\\n", " ")
                        .replace("$n", "1")
                        .replace("$members", "127.0.0.1:7421"))
                .flatMap(script -> CALL.matcher(script).results())
                .map(call -> call.group(1))
                .toList();
    }

    private static void parse(String call) {
        StringMatcherFactory matchers = StringMatcherFactory.INSTANCE;
        List<String> words = new StringTokenizer(call, matchers.splitMatcher(), matchers.quoteMatcher())
                .getTokenList().stream()
                        // Not every machine has this group.
                        .map(word -> word.equals("www-data") ? "0" : word)
                        .toList();
        List<String> name = Commands.nameIn(words);
        CommandLine command = new Commands(new Terminal()).named(String.join(" ", name));
        // The file is the reader's own, and may hold the flags that are required.
        if (words.contains("--config")) return;
        Settings.parse(command, words.subList(name.size(), words.size()), Map.of(), warning -> {});
    }
}
