package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.systemtest.ScriptedClient.Language;
import dev.cinnabar.systemtest.Tutorial.Step;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Follows the README and the walk-throughs of the manual. */
@Sandboxed
class TutorialsIT {
    /** A reader takes a moment between two commands, and memcached has no way to wait for a write. */
    private static final String PAUSE_BEFORE_NETCAT = """
            nc() {
              curl -fs -o /dev/null 'http://127.0.0.1:7401/v1/list?consistent=true&timeout=60s'
              command nc "$@"
            }""";

    @BeforeAll
    static void findTools(Sandbox sandbox) {
        Expect.installed(sandbox, "curl", "nc.openbsd", "openssl");
    }

    @Test
    void theReadmesFirstScreenGetsAWriteToAMemcachedRead(Sandbox sandbox) throws IOException {
        List<Step> steps = Tutorial.steps("README.md", "# Cinnabar", "## How it works");
        var tutorial = new Tutorial(sandbox);
        tutorial.startDev(steps.get(0).command());
        tutorial.follow(PAUSE_BEFORE_NETCAT, steps.subList(1, steps.size()));
    }

    @Test
    void theReadmeGetsToThreeMembersWithTlsAndAReadingClient(Sandbox sandbox) throws IOException {
        Language.PYTHON.interpreter(sandbox);
        new Tutorial(sandbox).follow("", Tutorial.steps("README.md", "## A cluster with TLS", "## Docs"));
    }

    @ParameterizedTest
    @CsvSource({
        "docs/consistency.md, # Consistency, ## When something fails",
        "docs/api.md, # The HTTP API, ## Limits",
        "docs/history.md, ## Undoing a bad change, ## Commands"
    })
    void aPageHoldsOnANewDev(String page, String from, String until, Sandbox sandbox) throws IOException {
        var tutorial = new Tutorial(sandbox);
        tutorial.startDev("cinnabar dev");
        tutorial.follow("", Tutorial.steps(page, from, until));
    }

    @Test
    void aFailedCommandOrOtherOutputIsNoticed(Sandbox sandbox) throws IOException {
        var tutorial = new Tutorial(sandbox);
        List<Step> wrong = List.of(
                new Step("false\ntrue\n", null),
                new Step("echo one\n", "two"),
                new Step("echo cinnabar: no\n", "cinnabar: no"));
        for (Step step : wrong) {
            assertThatThrownBy(() -> tutorial.follow("", List.of(step))).isInstanceOf(AssertionError.class);
        }
    }
}
