package dev.cinnabar.systemtest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.security.auth.module.UnixSystem;
import dev.cinnabar.core.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.awaitility.core.ConditionTimeoutException;

/** Headless Chromium, through the few WebDriver commands that the tests need. Elements are named by CSS selectors. */
final class Browser implements AutoCloseable {
    static final String ENTER = "\uE007";
    static final String DOWN = "\uE015";
    static final String CONTROL = "\uE009";

    private static final ObjectMapper JSON = new ObjectMapper();
    private static final List<String> FLAGS = List.of(
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--window-size=1360,900");

    private final Http driver;
    private final String session;

    Browser(Sandbox sandbox) {
        Outcome found = sandbox.shell("command -v chromedriver >/dev/null && command -v chromium")
                .run();
        if (found.status() != 0) Expect.lacking("install chromium and chromium-driver");
        Address.Tcp address = FreePorts.next();
        sandbox.command("chromedriver", "--port=" + address.port()).start();
        driver = new Http(address);
        Wait.until("the driver listens", () -> driver.get("/status").status() == 200);

        var flags = new ArrayList<>(FLAGS);
        flags.add("--user-data-dir=" + sandbox.path("chromium"));
        // Chromium does not start as root with its sandbox on.
        if (new UnixSystem().getUid() == 0) flags.add("--no-sandbox");
        var options = Map.of(
                "binary", found.succeeded().out().strip(),
                "args", flags,
                "prefs",
                        Map.of(
                                "download.default_directory",
                                sandbox.path("downloads").toString()));
        var wanted = Map.of("goog:chromeOptions", options, "unhandledPromptBehavior", "ignore");
        JsonNode created = send("/session", Map.of("capabilities", Map.of("alwaysMatch", wanted)));
        session = "/session/" + created.get("sessionId").asText();
    }

    /** If only the fragment differs the page stays loaded, and has heard of the change when this returns. */
    void open(String url) {
        String withinPage = """
                const url = new URL(arguments[0]);
                return url.origin === location.origin && new Promise(resolve => {
                  addEventListener('hashchange', () => resolve(true), {once: true});
                  history.replaceState(null, '', '#');
                  location.hash = url.hash;
                })""";
        if (!run(withinPage, url).asBoolean()) command("/url", Map.of("url", url));
    }

    /** Runs the body of a function in the page, and waits for the promise that it may return. */
    JsonNode run(String script, Object... arguments) {
        return command("/execute/sync", Map.of("script", script, "args", arguments));
    }

    /** Of all matches, a line to each. */
    String text(String selector) {
        return run("return [...document.querySelectorAll(arguments[0])].map(e => e.innerText).join('\\n')", selector)
                .asText();
    }

    String value(String selector) {
        return run("return arguments[0].value", find(selector, "")).asText();
    }

    void awaitText(String selector, String text) {
        find(selector, text);
    }

    void click(String selector, String text) {
        command(path(find(selector, text)) + "/click", Map.of());
    }

    /** Adds to what the field has. A file field takes a path. */
    void type(String selector, String keys) {
        command(path(find(selector, "")) + "/value", Map.of("text", keys));
    }

    void replace(String selector, String keys) {
        command(path(find(selector, "")) + "/clear", Map.of());
        type(selector, keys);
    }

    /** Wherever the focus is. A modifier stays down to the end. */
    void press(String keys) {
        var actions = new ArrayList<Map<String, String>>();
        for (String key : keys.split("", 0)) {
            actions.add(Map.of("type", "keyDown", "value", key));
            if (!key.equals(CONTROL)) actions.add(Map.of("type", "keyUp", "value", key));
        }
        if (keys.contains(CONTROL)) actions.add(Map.of("type", "keyUp", "value", CONTROL));
        command("/actions", Map.of("actions", List.of(Map.of("type", "key", "id", "keyboard", "actions", actions))));
    }

    /** Says no to the browser's own question. */
    void decline() {
        Wait.until(
                "the browser asks",
                () -> driver.post(session + "/alert/dismiss", "{}").status() == 200);
    }

    /** What the page has logged since the last call, such as exceptions and breaches of its policy, but for HTTP errors. */
    List<String> complaints() {
        var complaints = new ArrayList<String>();
        for (JsonNode entry : command("/se/log", Map.of("type", "browser"))) {
            if (!entry.path("source").asText().equals("network"))
                complaints.add(entry.path("message").asText());
        }
        return complaints;
    }

    @Override
    public void close() {
        driver.send("DELETE", session, new byte[0]);
    }

    /** Waits for a visible match that has this text. */
    private JsonNode find(String selector, String text) {
        String script = "return [...document.querySelectorAll(arguments[0])]"
                + ".find(e => e.checkVisibility() && e.innerText.includes(arguments[1])) ?? null";
        var found = new JsonNode[1];
        try {
            Wait.until(selector + " with " + text, () -> {
                found[0] = run(script, selector, text);
                return !found[0].isNull();
            });
        } catch (ConditionTimeoutException e) {
            throw new AssertionError("the page has only:\n" + text("body"), e);
        }
        return found[0];
    }

    private static String path(JsonNode element) {
        return "/element/" + element.elements().next().asText();
    }

    private JsonNode command(String path, Map<String, ?> parameters) {
        return send(session + path, parameters);
    }

    private JsonNode send(String path, Map<String, ?> parameters) {
        Http.Reply reply = driver.post(path, JSON.valueToTree(parameters).toString());
        assertThat(reply.status()).as("%s: %s", path, reply.text()).isEqualTo(200);
        return reply.json().get("value");
    }
}
