package dev.cinnabar.ops.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import org.jspecify.annotations.Nullable;

/**
 * The characters of a text file, however it was saved. This is the one place where files are decoded.
 *
 * <p>It reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. A legacy code page cannot be told from its
 * bytes, so it is refused, never guessed. All that precedes a bad byte is handed out before the
 * {@link CinnabarException}, so that the caller can say where it is.
 */
public final class TextReader extends Reader {
    public static final char BYTE_ORDER_MARK = '\uFEFF';
    /** Ctrl-Z, which some Windows tools put at the end of a file. */
    public static final String END_OF_FILE_MARK = "\u001a";

    private static final int BUFFER_SIZE = 1 << 16;

    private final InputStream in;
    private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER_SIZE).flip();
    private final CharBuffer chars = CharBuffer.allocate(BUFFER_SIZE).flip();
    private @Nullable CharsetDecoder decoder;
    private boolean inputEnded;
    private long bytesRead;

    public TextReader(InputStream in) {
        this.in = in;
    }

    @Override
    public int read() throws IOException {
        return chars.hasRemaining() || decodeMore() ? chars.get() : -1;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
        if (!chars.hasRemaining() && !decodeMore()) return -1;
        int count = Math.min(length, chars.remaining());
        chars.get(into, offset, count);
        return count;
    }

    /** The next {@code count} characters, which stay to be read. It ends early at the end, or before a bad byte. */
    public String peek(int count) throws IOException {
        if (count > BUFFER_SIZE / 2) throw new IllegalArgumentException("cannot look ahead by " + count);
        while (chars.remaining() < count) {
            if (!decodeMore()) break;
        }
        return chars.subSequence(0, Math.min(count, chars.remaining())).toString();
    }

    public long bytesRead() {
        return bytesRead;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }

    private boolean decodeMore() throws IOException {
        if (decoder == null) decoder = begin();
        int before = chars.remaining();
        while (true) {
            CoderResult result = decoder.decode(bytes, chars.compact(), inputEnded);
            if (chars.flip().remaining() > before) return true;
            if (result.isError() && before == 0) {
                throw refused("it is not valid %s (byte 0x%02X); save the file as UTF-8, or convert it with iconv"
                        .formatted(decoder.charset(), bytes.get(bytes.position())));
            }
            if (result.isError() || inputEnded) return false;
            readMore();
        }
    }

    private CharsetDecoder begin() throws IOException {
        while (bytes.remaining() < Integer.BYTES && !inputEnded) readMore();
        if (bytes.remaining() >= Integer.BYTES) refuseArchive(bytes.getInt(0));
        Charset charset = detect(bytes);
        ByteBuffer mark = charset.encode(String.valueOf(BYTE_ORDER_MARK));
        if (bytes.slice(0, Math.min(bytes.limit(), mark.limit())).equals(mark)) bytes.position(mark.limit());
        return charset.newDecoder();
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
        return beginsText(Character.reverseBytes(first)) ? UTF_16LE : UTF_8;
    }

    private static boolean beginsText(int codeUnit) {
        return codeUnit == BYTE_ORDER_MARK || (codeUnit > 0 && codeUnit < 0x80);
    }

    private static void refuseArchive(int magic) {
        if (magic >>> Short.SIZE == 0x1f8b) throw refused("the file is compressed with gzip; unpack it first");
        switch (magic) {
            case 0x28b52ffd -> throw refused("the file is compressed with zstd; unpack it first");
            case 0xfd377a58 -> throw refused("the file is compressed with xz; unpack it first");
            case 0x504b0304 -> throw refused("the file is a workbook or a zip archive; save it as text, or unpack it");
            case 0xd0cf11e0 -> throw refused("the file is an Excel or Word document; save it as text");
            default -> {}
        }
    }

    private static CinnabarException refused(String why) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, why);
    }
}
