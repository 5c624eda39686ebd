package dev.cinnabar.core.admin;

import dev.cinnabar.core.Address;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A root's {@link Feature}s. No method blocks. */
public interface Features {
    /** {@code lacking} has the members that do not answer, or do not have it. */
    record Standing(Feature feature, boolean enabled, List<Address.Tcp> lacking) {}

    CompletableFuture<List<Standing>> list();

    /** For good. Fails with {@code CONFLICT} while any member lacks it. */
    CompletableFuture<Void> enable(Feature feature);
}
