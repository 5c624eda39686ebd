package dev.cinnabar.core.write;

/**
 * Whom a write is from.
 *
 * @param name what its transaction records as the producer
 * @param tokenId names the token that a producer showed, so that one revoked meanwhile is still refused
 */
public record Author(String name, long tokenId) {
    /** Whoever writes without a token to a root that has no access control. */
    public static final Author ANYONE = new Author("", 0);

    /** The holder of the admin token. No producer may have this name. */
    public static final Author ADMIN = new Author("admin", 0);

    /** What the deletes of expired keys record. No producer's name has parentheses. */
    public static final String EXPIRY_NAME = "(expiry)";

    /** Only a producer is held to prefixes and quotas. */
    public boolean isProducer() {
        return !name.equals(ANYONE.name) && !name.equals(ADMIN.name);
    }
}
