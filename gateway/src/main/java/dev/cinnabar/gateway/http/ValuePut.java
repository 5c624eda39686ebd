package dev.cinnabar.gateway.http;

import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.core.write.Writes;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/**
 * An endpoint whose request's body is one value. A large one goes to the root as it arrives, and is never held whole.
 *
 * @param write what a request's head asks for, given its value
 */
public record ValuePut(
        Writes writes,
        BiFunction<Request, byte[], WriteRequest> write,
        BiFunction<Request, CompletableFuture<WriteResult>, CompletableFuture<Response>> answer)
        implements Route.Endpoint {

    /** Before the body, so a fault in the head is found before the client has sent it. */
    Optional<Upload> begin(Request request) {
        return writes.upload(write.apply(request, new byte[0]));
    }

    @Override
    public CompletableFuture<Response> serve(Request request) {
        Body body = request.body();
        return answer.apply(
                request, body.isForwarded() ? body.commit() : writes.write(write.apply(request, body.bytes())));
    }
}
