package dev.cinnabar.gateway.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.stream.Collectors.toUnmodifiableMap;

import dev.cinnabar.core.Text;
import dev.cinnabar.gateway.http.Response;
import dev.cinnabar.gateway.http.Route;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * The web console's files. They are the same on every node and hold no data, so anyone may have them: a browser sends
 * no token with a link, and a shared link comes from another site. All that the page shows, it asks of the API.
 */
final class ConsoleEndpoints {
    private static final String PATH = "/ui";
    private static final String PAGE = "index.html";

    /** With trusted types and no policy to make one, the browser refuses to read any string as markup. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
            + "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
            + "require-trusted-types-for 'script'; trusted-types 'none'";

    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    /** Read at the start, so that no request waits for a disk or gets a say in what is read. */
    private static final Map<String, byte[]> FILES = Stream.of(
                    PAGE,
                    "console.css",
                    "icon.svg",
                    "api.js",
                    "app.js",
                    "bytes.js",
                    "changes.js",
                    "diff.js",
                    "dom.js",
                    "editor.js",
                    "fleet.js",
                    "format.js",
                    "history.js",
                    "key.js",
                    "keys.js",
                    "rollout.js",
                    "store.js",
                    "survey.js",
                    "token.js",
                    "usage.js")
            .collect(toUnmodifiableMap(name -> name, ConsoleEndpoints::read));

    private ConsoleEndpoints() {}

    static List<Route> routes() {
        return Stream.of(HttpMethod.GET, HttpMethod.HEAD)
                .flatMap(method -> Stream.of(
                        route(method, "/", request -> signpost()),
                        route(method, PATH, request -> serve(PAGE)),
                        route(
                                method,
                                PATH + "/{file}",
                                request -> serve(request.target().after(PATH + "/")))))
                .toList();
    }

    private static Route route(HttpMethod method, String path, Route.Endpoint endpoint) {
        return new Route(method, path, Route.Access.PROBE, List.of(), 0, endpoint);
    }

    private static CompletableFuture<Response> signpost() {
        byte[] text = ("The console is at " + PATH + ", and /openapi.json describes the API.\n").getBytes(UTF_8);
        return completedFuture(Response.of(HttpResponseStatus.FOUND, "text/plain; charset=utf-8", text)
                .header("Location", PATH));
    }

    private static CompletableFuture<Response> serve(String asked) {
        String name = asked.isEmpty() ? PAGE : asked;
        byte[] file = FILES.get(name);
        if (file == null)
            return completedFuture(
                    JsonResponse.notFound("the console has no file " + Text.quote(name) + "; open " + PATH));
        String type = requireNonNull(TYPES.get(name.substring(name.indexOf('.') + 1)));
        return completedFuture(Response.of(HttpResponseStatus.OK, type, file)
                .header("Content-Security-Policy", POLICY)
                .header("Referrer-Policy", "no-referrer")
                // An upgrade must not leave a browser with modules of two releases.
                .header("Cache-Control", "no-cache"));
    }

    private static byte[] read(String name) {
        try (InputStream in = ConsoleEndpoints.class.getResourceAsStream("/dev/cinnabar/gateway/console/" + name)) {
            return requireNonNull(in, name).readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
