package dev.cinnabar.ops.secret;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.TextLines;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A small text file as it was at one moment, and the flag that named it. No message ever shows its text. */
public final class SecretFile {
    /** Several times a bundle of every public CA. */
    private static final int CHARS_MAX = 1 << 20;

    /** Hexadecimal, base64 or a producer's, where the name of a file was meant. */
    private static final Pattern TOKEN_SHAPE = Pattern.compile("[\\w+=-]{12,}|[\\w+/]{20,}={1,2}");

    private final String flag;
    private final Path path;
    private final String text;

    private SecretFile(String flag, Path path, String text) {
        this.flag = flag;
        this.path = path;
        this.text = text;
    }

    public static SecretFile read(String flag, Path path) {
        try (InputStream in = Files.newInputStream(path)) {
            var lines = new TextLines(in, CHARS_MAX);
            var text = new StringBuilder();
            for (String line; (line = lines.next()) != null; ) {
                if (text.append(line).append('\n').length() > CHARS_MAX) {
                    throw new IOException("it is too large; is this the right file?");
                }
            }
            return new SecretFile(flag, path, text.toString());
        } catch (IOException e) {
            if (flag.endsWith("token-file")
                    && !Files.exists(path)
                    && TOKEN_SHAPE.matcher(path.toString()).matches()) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "cannot use %s: there is no such file; give the name of a file, not the token".formatted(flag));
            }
            throw unusable(flag, path, FileTrouble.explain(e));
        } catch (CinnabarException e) {
            throw unusable(
                    flag, path, "it is not a text file; a token is plain text, and keys and certificates are PEM");
        }
    }

    /** The same file as it is now. */
    public SecretFile reread() {
        return read(flag, path);
    }

    public Path path() {
        return path;
    }

    public CinnabarException unusable(String why) {
        return unusable(flag, path, why);
    }

    /** Its lines, each ended by a line feed. */
    public String text() {
        return text;
    }

    private static CinnabarException unusable(String flag, Path path, String why) {
        return new CinnabarException(
                ErrorCode.BAD_REQUEST, "cannot use %s %s: %s".formatted(flag, RawText.printable(path.toString()), why));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SecretFile file && path.equals(file.path) && text.equals(file.text);
    }

    @Override
    public int hashCode() {
        return Objects.hash(path, text);
    }

    @Override
    public String toString() {
        return flag + " " + path;
    }
}
