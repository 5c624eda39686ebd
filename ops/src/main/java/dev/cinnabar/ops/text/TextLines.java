package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a text file, however it was saved. This is the one place where files are decoded.
 *
 * <p>It reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and lines that end in LF,
 * CRLF or CR. A legacy code page cannot be told from its bytes, so it is refused, never guessed.
 */
public final class TextLines {
    private static final int BUFFER_SIZE = 1 << 16;
    private static final char BYTE_ORDER_MARK = '\uFEFF';
    /** Ctrl-Z, which some Windows tools put at the end of a file. */
    private static final String END_OF_FILE_MARK = "\u001a";

    private final InputStream in;
    private final int lineCharsMax;
    private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER_SIZE).flip();
    private final CharBuffer chars = CharBuffer.allocate(BUFFER_SIZE).flip();
    private @Nullable CharsetDecoder decoder;
    private boolean inputEnded;
    private boolean afterCarriageReturn;
    private long number;
    private long bytesRead;

    public TextLines(InputStream in, int lineCharsMax) {
        this.in = in;
        this.lineCharsMax = lineCharsMax;
    }

    /**
     * The next line without its ending, or null after the last.
     *
     * @throws CinnabarException if line {@link #number} is not text, or too long
     */
    public @Nullable String next() throws IOException {
        number++;
        var line = new StringBuilder();
        while (chars.hasRemaining() || decodeMore()) {
            char c = chars.get();
            boolean restOfCrLf = afterCarriageReturn && c == '\n';
            afterCarriageReturn = c == '\r';
            // Files that were joined have a mark at the start of each part.
            if (restOfCrLf || (c == BYTE_ORDER_MARK && line.isEmpty())) continue;
            if (c == '\n' || c == '\r') return line.toString();
            if (line.length() == lineCharsMax) {
                throw new CinnabarException(
                        ErrorCode.TOO_LARGE,
                        "it is longer than " + lineCharsMax + " characters; is this the right file?");
            }
            line.append(c);
        }
        return line.isEmpty() || END_OF_FILE_MARK.contentEquals(line) ? null : line.toString();
    }

    /** Of the line last asked for, from 1. */
    public long number() {
        return number;
    }

    public long bytesRead() {
        return bytesRead;
    }

    private boolean decodeMore() throws IOException {
        if (decoder == null) {
            while (bytes.remaining() < Integer.BYTES && !inputEnded) readMore();
            decoder = detect(bytes).newDecoder();
        }
        while (true) {
            CoderResult result = decoder.decode(bytes, chars.clear(), inputEnded);
            // What precedes a bad byte is handed out first, so that the error names the byte's own line.
            if (chars.flip().hasRemaining()) return true;
            if (result.isError()) {
                throw new CinnabarException(
                        ErrorCode.BAD_REQUEST,
                        "it is not valid %s (byte 0x%02X); save the file as UTF-8, or convert it with iconv"
                                .formatted(decoder.charset(), bytes.get(bytes.position())));
            }
            if (inputEnded) return false;
            readMore();
        }
    }

    private void readMore() throws IOException {
        bytes.compact();
        int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
        inputEnded = count < 0;
        if (!inputEnded) {
            bytes.position(bytes.position() + count);
            bytesRead += count;
        }
        bytes.flip();
    }

    /** Without a mark, zero bytes give the encoding away, since the files read here begin in ASCII. */
    private static Charset detect(ByteBuffer start) {
        if (start.remaining() < Short.BYTES) return UTF_8;
        if (start.remaining() >= Integer.BYTES) {
            int first = start.getInt(0);
            if (beginsText(first)) return Charset.forName("UTF-32BE");
            if (beginsText(Integer.reverseBytes(first))) return Charset.forName("UTF-32LE");
        }
        char first = start.getChar(0);
        if (beginsText(first)) return UTF_16BE;
        if (beginsText(Character.reverseBytes(first))) return UTF_16LE;
        if (first == 0x1f8b) {
            throw new CinnabarException(ErrorCode.BAD_REQUEST, "the file is compressed with gzip; unpack it first");
        }
        return UTF_8;
    }

    private static boolean beginsText(int codeUnit) {
        return codeUnit == BYTE_ORDER_MARK || (codeUnit > 0 && codeUnit < 0x80);
    }
}
