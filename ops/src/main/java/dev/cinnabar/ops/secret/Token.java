package dev.cinnabar.ops.secret;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;

/** A bearer token. It has no {@code toString}, so that it cannot slip into a log. */
public final class Token {
    /** Well within what a request's head may have. */
    private static final int CHARS_MAX = 4096;

    private final String text;

    private Token(String text) {
        this.text = text;
    }

    /** The one word in the file. */
    public static Token in(SecretFile file) {
        String text = file.text().strip();
        if (text.isEmpty()) throw file.unusable("it is empty; make a token with `openssl rand -hex 32`");
        if (text.length() > CHARS_MAX || !text.chars().allMatch(c -> c > ' ' && c <= '~')) {
            throw file.unusable("it must hold only the token: one word of up to " + CHARS_MAX + " ASCII characters");
        }
        return new Token(text);
    }

    /** The time that this takes depends only on the length of {@code shown}. */
    public boolean matches(String shown) {
        return MessageDigest.isEqual(shown.getBytes(UTF_8), text.getBytes(UTF_8));
    }

    /** For a client that makes its own header. */
    public String reveal() {
        return text;
    }

    /** The value of an {@code Authorization} header. */
    public String authorization() {
        return "Bearer " + text;
    }
}
