package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.Browser.CONTROL;
import static dev.cinnabar.systemtest.Browser.DOWN;
import static dev.cinnabar.systemtest.Browser.ENTER;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The web console in a real browser, on {@code cinnabar dev} and on a root with access control. */
@Sandboxed
class ConsoleIT {
    private static final String ADMIN_TOKEN = "a-token-for-the-console-tests-only";

    private static Sandbox files;
    private static Browser browser;
    private static @Nullable Browser toClose;
    private static Http root;
    private static Http edge;
    private static NodeProcess guarded;

    @BeforeAll
    static void start(Sandbox sandbox) throws IOException {
        files = sandbox;
        Child dev = sandbox.cinnabar("dev", "--http", "127.0.0.1:0", "--edge-http", "127.0.0.1:0")
                .start();
        guarded = sandbox.node(Role.ROOT, "guarded")
                .flag("--admin-token-file", Files.writeString(sandbox.path("admin.token"), ADMIN_TOKEN))
                .start();
        browser = new Browser(sandbox);
        toClose = browser;
        dev.awaitOutput("Ctrl-C");
        List<Http> nodes = Pattern.compile(" http=(\\S+)")
                .matcher(dev.out())
                .results()
                .map(match -> new Http(Address.Tcp.parse(match.group(1))))
                .toList();
        root = nodes.get(0);
        edge = nodes.get(3);
        assertThat(dev.out()).contains("The console is at " + root.url() + "/ui");
    }

    @AfterEach
    void thePageLoggedNothing() {
        assertThat(browser.complaints()).isEmpty();
    }

    @AfterAll
    static void stop() {
        if (toClose != null) toClose.close();
    }

    @Test
    void aLinkFromAnotherSiteGetsThePageAndNoData() {
        Http linked = edge.with("Sec-Fetch-Site", "cross-site");
        assertThat(linked.get("/ui")
                        .headers()
                        .firstValue("Content-Security-Policy")
                        .orElseThrow())
                .contains("default-src 'none'", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
        assertThat(linked.get("/v1/list").status()).isEqualTo(403);
        assertThat(edge.get("/ui/").text()).contains("<title>Cinnabar");
        assertThat(edge.get("/ui/../http/Routes.class").status()).isEqualTo(404);
    }

    @Test
    void keysAreFoundCreatedEditedAndDeletedByKeyboard() {
        root.putAll(IntStream.range(100, 350).boxed().collect(Collectors.toMap(n -> "many/" + n, n -> "v" + n)));
        open(root, "fleet");
        browser.awaitText(".node", "root");
        browser.press("/");
        browser.awaitText("#prefix:focus", "");
        browser.press("many/");
        browser.awaitText("main:has(a.button[href$='many/'])", "The first 200 keys");
        browser.press("34");
        browser.awaitText("main", "10 keys, at index");
        assertThat(browser.run("return location.hash").asText()).isEqualTo("#/keys?prefix=many/34");
        browser.press(DOWN + DOWN + ENTER);
        browser.awaitText(".value", "v341");
        browser.press("e!" + CONTROL + ENTER);
        browser.awaitText(".value", "v341!");
        assertThat(root.get("/v1/kv/many/341").text()).isEqualTo("v341!");

        open(root, "keys?prefix=many/");
        browser.click("button", "What else is here?");
        browser.awaitText("a.chip", "many/3");
        assertThat(browser.text("a.chip")).isEqualTo("many/1…\nmany/2…\nmany/3…");
        browser.click("button", "Show more");
        browser.awaitText("main", "250 keys");
        browser.press("n");
        browser.awaitText("[name=key]:focus", "");
        browser.replace("[name=key]", "fresh");
        browser.type("[name=value]", "new" + CONTROL + ENTER);
        browser.awaitText(".value", "new");
        assertThat(root.get("/v1/kv/fresh").text()).isEqualTo("new");
        browser.click("button", "Delete");
        browser.click("dialog button", "Delete");
        browser.awaitText("main", "There is no such key");
        assertThat(root.get("/v1/kv/fresh").status()).isEqualTo(404);
    }

    @Test
    void twoEditorsCannotOverwriteEachOther() {
        root.put("shared", "first");
        edit("shared");
        browser.replace("[name=value]", "mine");
        long theirs = root.put("shared", "theirs");
        browser.click("button", "Save");
        browser.awaitText(".notice", "Not saved");
        assertThat(browser.text(".diff > *")).isEqualTo("- theirs\n+ mine");
        assertThat(root.get("/v1/kv/shared").text()).isEqualTo("theirs");

        browser.click("nav a", "Fleet");
        browser.decline();
        assertThat(browser.value("[name=value]")).isEqualTo("mine");
        browser.click("button", "Overwrite version " + theirs);
        browser.awaitText(".value", "mine");

        root.put("shared", "later");
        browser.click("button", "Delete");
        browser.click("dialog button", "Delete");
        browser.awaitText(".notice", "Not deleted");
        assertThat(root.get("/v1/kv/shared").text()).isEqualTo("later");
    }

    @Test
    void aSlowAnswerTakesNothingThatWasTyped() {
        root.put("slow", "old");
        open(root, "key?key=slow");
        browser.awaitText(".value", "old");
        holdRequests();
        browser.click("button", "Reload");
        browser.press("e1");
        releaseRequests();
        assertThat(browser.value("[name=value]")).isEqualTo("old1");

        holdRequests();
        browser.press(CONTROL + ENTER);
        browser.press("2");
        assertThat(browser.value("[name=value]")).isEqualTo("old1");
        assertThat(browser.text(".editor button:disabled")).isEqualTo("Cancel");
        releaseRequests();
        browser.awaitText(".value", "old1");
    }

    @Test
    void anEditChangesOnlyWhatWasTyped() {
        String everyByte = IntStream.range(0, 256).mapToObj(Character::toString).collect(Collectors.joining());
        Map<String, byte[]> values = Map.of(
                "odd/crlf", "\uFEFFa\r\nb\\n\r\n".getBytes(UTF_8),
                "odd/%FF/../+%20", everyByte.getBytes(ISO_8859_1),
                "..", "mixed\r\nends\né\r".getBytes(UTF_8));
        Map<String, String> names = Map.of("odd/%FF/../+%20", "odd/\\xff/../+\\x20");
        values.forEach((key, value) -> {
            root.send("PUT", "/v1/kv/" + key + "?flags=4294967295&expires_at=2099-01-02T03:04:05.678Z", value)
                    .json();
            edit(names.getOrDefault(key, key));
            browser.type("[name=value]", "!" + CONTROL + ENTER);
            browser.awaitText(".value", "!");
            byte[] expected = Arrays.copyOf(value, value.length + 1);
            expected[value.length] = '!';
            assertThat(root.get("/v1/kv/" + key).body()).as(key).isEqualTo(expected);
            JsonNode item = root.get("/v1/list?values=true&prefix=" + key.replace("+", "%2B"))
                    .json()
                    .at("/items/0");
            assertThat(item.get("flags").asLong()).isEqualTo(4294967295L);
            assertThat(item.get("expires_at").asText()).isEqualTo("2099-01-02T03:04:05.678Z");
        });
    }

    @Test
    void theLargestValueIsUploadedPreviewedAndDownloaded() throws IOException {
        byte[] value = "0123456789abcde\n".repeat(Limits.VALUE_BYTES_MAX / 16).getBytes(UTF_8);
        Path upload = Files.write(files.path("upload"), value);
        open(root, "key?under=largest");
        browser.type("[name=file]", upload.toString());
        browser.click("button", "Save");
        browser.awaitText("main", "These are the first 16.4 KB");
        browser.click("button", "Edit");
        browser.replace("[name=flags]", "7" + ENTER);
        browser.awaitText(".tiles", "Flags\n7");
        browser.click("button", "Download");
        Path download = files.path("downloads/largest");
        Wait.until("it is downloaded", () -> Files.exists(download) && Files.size(download) > 0);
        assertThat(Files.mismatch(download, upload)).isEqualTo(-1);
    }

    @Test
    void markupStaysText() {
        String markup = "<b id=marked>&amp;</b>";
        long index = root.putAll(Map.of(markup, markup + "\u202E"))
                .json()
                .get("index")
                .asLong();
        open(root, "keys?prefix=%3C");
        browser.click("a.key", markup);
        browser.awaitText(".value", markup + "‹U+202E›");
        browser.awaitText("ins", markup);
        browser.click("a", "The whole transaction");
        browser.awaitText("h2", "From index " + (index - 1));
        assertThat(browser.text("a.key")).isEqualTo(markup);
        assertThat(browser.text("#marked")).isEmpty();
    }

    @Test
    void aKeyIsRevertedAloneAndAPrefixTogether() {
        long good = root.put("waf/rules", "allow a\nallow b\ndeny all\n");
        root.putAll(Map.of("waf/rules", "allow a\ndeny all\nlog\n", "waf/rules-2", "new"));
        open(root, "key?key=waf/rules");
        browser.awaitText("del", "allow b");
        assertThat(browser.text("details:first-child .diff > *")).isEqualTo("  allow a\n- allow b\n  deny all\n+ log");
        browser.click("button", "Revert to version " + good);
        browser.click("dialog button", "Revert");
        browser.awaitText(".value", "allow b");
        assertThat(root.get("/v1/kv/waf/rules-2").text()).isEqualTo("new");

        root.put("waf/rules", "bad");
        open(root, "changes?prefix=waf/&from=" + good);
        browser.click("button", "Revert these changes");
        browser.awaitText("dialog", "2 keys");
        browser.click("dialog button", "Revert");
        browser.awaitText(".notice", "Reverted");
        assertThat(root.get("/v1/kv/waf/rules").text()).isEqualTo("allow a\nallow b\ndeny all\n");
        assertThat(root.get("/v1/kv/waf/rules-2").status()).isEqualTo(404);
    }

    @Test
    void aHistoryIsWholeAlthoughTheNodesPagesEndEarly() {
        // Eight of these fill a page.
        var value = new byte[1_000_000];
        for (int n = 0; n < 11; n++) {
            Arrays.fill(value, (byte) (0x80 + n));
            root.send("PUT", "/v1/kv/bulky", value).json();
        }

        open(root, "key?key=bulky");
        browser.awaitText("summary", "current");
        assertThat(browser.text("summary strong")).hasLineCount(10);
        browser.click("button", "Older changes");
        browser.awaitText("details:nth-child(11)", "Version");
    }

    @Test
    void aMangledLinkIsRefusedAndNotTakenForAWiderOne() {
        long index = root.put("linked", "1");

        open(root, "changes?from=" + (index - 1) + "&to=" + index + ").");
        browser.awaitText(".notice.bad", "whole number");

        Wait.until("the collector calls", () -> root.get("/v1/reports/hot").status() == 200);
        open(root, "usage?window=1s&producer=dsn");
        browser.awaitText(".notice.bad", "no producer \"dsn\"");
    }

    @Test
    void aReportIsGivenUpWithItsView() {
        open(root, "keys");
        browser.run("""
                const real = window.realFetch = fetch;
                window.fetch = (url, options) => (url.startsWith('/v1/reports/')
                  ? new Promise(() => { window.report = options.signal; })
                  : real(url, options));""");

        open(root, "usage?window=1d");
        browser.awaitText("main", "going through the keys");
        open(root, "keys");

        assertThat(browser.run("fetch = realFetch; return report.aborted").asBoolean())
                .isTrue();
    }

    @Test
    void aReverseProxysErrorLeavesAWriteInDoubt() {
        root.put("doubtful", "1");
        edit("doubtful");
        browser.run("""
                const real = fetch;
                window.fetch = async (url, options) => {
                  if (options.method === 'GET') return real(url, options);
                  window.fetch = real;
                  return new Response('<h1>Gateway Timeout</h1>', {status: 504});
                };""");

        browser.click("button", "Save");

        browser.awaitText(".notice.bad", "HTTP 504, so this may or may not have been done");
    }

    @Test
    void anEdgeIsReadOnlyAndItsReadsShowInTheTree() {
        long index = root.put("at-the-edge", "seen");
        assertThat(edge.get("/v1/kv/at-the-edge?timeout=60s&min_index=" + index).text())
                .isEqualTo("seen");
        open(edge, "key?key=at-the-edge");
        browser.awaitText(".value", "seen");
        assertThat(browser.text("main button")).isEqualTo("Reload\nDownload");
        assertThat(browser.text("#node")).contains("read-only");

        open(root, "fleet");
        browser.awaitText(".tree li li li li .node", "L1 100.0%");
        assertThat(browser.text(".node strong").lines())
                .startsWith("root", "replica", "relay")
                .contains("proxy-1", "proxy-2");
        assertThat(browser.text(".node")).containsPattern("lag [\\d.]+ m?s");
    }

    @Test
    void aSurveyNoticesLagLossRestartsAndLoops() {
        open(root, "keys");
        String found = browser.run("""
                return import('/ui/survey.js').then(({Survey}) => {
                  const node = (id, upstream_id, l1, lag_ms) => ({id, name: id, role: 'relay', verdict: 'fine',
                    ready: true, upstream_id, lag_ms, reads: {l1, l2: 0, l3: 0, absent: 0}});
                  const survey = new Survey();
                  survey.add({count: 3, nodes: [node('a', 'b', 10, 0), node('b', 'a', 50, 0), node('c', 'a', 0, 0)]}, 0);
                  survey.add({count: 2, nodes: [node('a', 'b', 30, 0), node('b', 'a', 1, 9000)]}, 2000);
                  return [survey.nodes.map(n => `${n.state} ${n.perSecond}/s`), [...survey.gone.keys()],
                    survey.trees().map(tree => tree.size)].join('; ');
                })""").asText();
        assertThat(found).isEqualTo("fine 10/s,lagging 0/s; c; 2");
    }

    @Test
    void aSurveyRemembersOnlyTheNodesThatWentLast() {
        open(root, "keys");
        String gone = browser.run("""
                return import('/ui/survey.js').then(({Survey}) => {
                  const survey = new Survey();
                  for (let id = 0; id <= 1500; id++) survey.add({count: 1, nodes: [{id, name: `pod-${id}`}]}, id);
                  return `${survey.gone.size} from ${[...survey.gone.values()][0]}`;
                })""").asText();

        assertThat(gone).isEqualTo("1000 from pod-500");
    }

    @Test
    void unusedKeysComeAfterTheReportsWarnings() {
        root.send("PUT", "/v1/producers/dns", "{\"prefixes\":[\"dns/\"]}".getBytes(UTF_8))
                .json();
        root.put("dns/forgotten", "192.0.2.1");
        Wait.until(
                "the key is old enough",
                () -> root.get("/v1/reports/unused?window=1s").text().contains("dns/forgotten"));
        open(root, "usage?window=1s&producer=dns");
        browser.awaitText("tr:has(a.key)", "dns/forgotten\tdns");
        assertThat(browser.text("tr:has(.bar)")).containsPattern("dns\\s+1\\s+\\d+ B");

        browser.replace("[name=window]", "30d" + ENTER);
        browser.awaitText(".notice:first-child", "This report is incomplete");
        assertThat(browser.text(".notice li")).isNotBlank();
    }

    @Test
    void anOrderAsksForATokenUntilItIsTheRightOne() {
        Http node = guarded.awaitReady().http();
        open(node, "rollout");
        browser.click("button", "Hold");
        browser.type("[name=reason]", "5% errors & rising" + ENTER);
        browser.type("[name=token]", "wrong" + ENTER);
        browser.awaitText("dialog", "the token is not known");
        assertThat(node.get("/v1/rollout").json().get("held").asBoolean()).isFalse();
        browser.type("[name=token]", ADMIN_TOKEN + ENTER);
        browser.awaitText(".notice", "5% errors & rising");
        assertThat(browser.run("return location.href + JSON.stringify(localStorage)")
                        .asText())
                .doesNotContain(ADMIN_TOKEN);

        long index = node.withToken(ADMIN_TOKEN).put("urgent", "1");
        browser.click("button", "Release");
        browser.replace("[name=index]", index + ENTER);
        browser.awaitText("#toast", "Released");
        browser.click("button", "Resume");
        browser.click("dialog button", "Resume");
        browser.awaitText(".tiles", "not held");
        assertThat(node.get("/v1/rollout").json().get("released_through").asLong())
                .isEqualTo(index);

        browser.click("button", "Token");
        browser.type("[name=token]", "revoked" + ENTER);
        browser.awaitText("dialog", "the token is not known");
        browser.type("[name=token]", ENTER);
        browser.awaitText(".tiles", "not held");
        assertThat(browser.run("return sessionStorage.length").asInt()).isZero();
    }

    private static void open(Http node, String view) {
        browser.open(node.url() + "/ui#/" + view);
    }

    private static void holdRequests() {
        browser.run("""
                const real = fetch;
                const released = Promise.withResolvers();
                window.fetch = (...request) => released.promise.then(() => real(...request));
                window.release = () => { window.fetch = real; released.resolve(); };""");
    }

    /** Returns after two loads of a key, by when one that was held has had its answer. */
    private static void releaseRequests() {
        browser.run("""
                release();
                const key = new TextEncoder().encode('slow');
                return import('/ui/store.js').then(({load}) => load(key).then(() => load(key))).then(() => null);""");
    }

    private static void edit(String key) {
        open(root, "key?key=" + URLEncoder.encode(key, UTF_8));
        browser.click("button", "Edit");
    }
}
