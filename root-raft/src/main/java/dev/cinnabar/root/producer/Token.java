package dev.cinnabar.root.producer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.admin.Producer;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.regex.Pattern;

/** A producer's secret. It is shown once, and only its SHA-256 is kept: 256 random bits need no slow hash. */
public final class Token {
    private static final int RANDOM_BYTES = 32;
    private static final Pattern SHAPE = Pattern.compile(Producer.TOKEN_MARK + "[A-Za-z0-9_-]{43}");
    private static final SecureRandom RANDOM = new SecureRandom();

    private Token() {}

    public static String random() {
        var secret = new byte[RANDOM_BYTES];
        RANDOM.nextBytes(secret);
        return Producer.TOKEN_MARK + Base64.getUrlEncoder().withoutPadding().encodeToString(secret);
    }

    /** False for text that no root has ever issued. */
    public static boolean hasShape(String text) {
        return SHAPE.matcher(text).matches();
    }

    public static Digest hash(String token) {
        return Digest.of(token.getBytes(UTF_8));
    }

    /** Takes the same time wherever the two differ. */
    static boolean matches(Digest shown, Digest stored) {
        return MessageDigest.isEqual(shown.bytes(), stored.bytes());
    }
}
