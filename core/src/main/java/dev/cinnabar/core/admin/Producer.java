package dev.cinnabar.core.admin;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Author;
import java.util.List;

/** A team or a program that may write the keys under its prefixes. */
public record Producer(String name, Prefixes prefixes, Quota quota) {
    /** Begins every producer's token, so that scanners for leaked secrets know one. */
    public static final String TOKEN_MARK = "cnb_";

    public Producer {
        requireName(name);
        List<byte[]> all = prefixes.all();
        if (all.size() > Limits.PRODUCER_PREFIXES_MAX) {
            throw refused("a producer has at most %d prefixes; use fewer, shorter ones"
                    .formatted(Limits.PRODUCER_PREFIXES_MAX));
        }
        if (all.stream().anyMatch(prefix -> prefix.length > Limits.KEY_BYTES_MAX)) {
            throw refused("a prefix is longer than any key; use at most %d bytes".formatted(Limits.KEY_BYTES_MAX));
        }
    }

    public static String requireName(String name) {
        if (name.equalsIgnoreCase(Author.ADMIN.name())) {
            throw refused("the name admin stands for the admin token; choose another");
        }
        return Text.requirePlainName(name, "a producer");
    }

    public static CinnabarException unknown(String name) {
        return new CinnabarException(
                ErrorCode.NOT_FOUND, "there is no producer " + Text.quote(name) + "; see `cinnabar producer list`");
    }

    private static CinnabarException refused(String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, why);
    }
}
