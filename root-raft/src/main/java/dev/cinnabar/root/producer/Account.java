package dev.cinnabar.root.producer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.write.Author;

/** A producer, and the hash of its token. */
public record Account(Producer producer, Digest tokenHash) {
    //   note     "producer/" name  ->  format u8 | account | crc
    //   account  name text | prefix count var | bytes for each | writes a second var | bytes a second var
    //            | token hash (32)

    /** Backups carry the notes whose names start with this. */
    public static final byte[] NOTES = "producer/".getBytes(UTF_8);

    private static final int FORMAT = 1;

    public static byte[] noteName(String producer) {
        return new ByteWriter().raw(NOTES).raw(producer.getBytes(UTF_8)).toBytes();
    }

    public String name() {
        return producer.name();
    }

    public Author author() {
        return new Author(name(), tokenHash.fingerprint());
    }

    public void writeTo(ByteWriter out) {
        out.text(name()).list(producer.prefixes().all(), (prefix, list) -> list.bytes(prefix));
        out.varLong(producer.quota().writesPerSecond()).varLong(producer.quota().bytesPerSecond());
        tokenHash.writeTo(out);
    }

    public static Account read(ByteReader in) {
        String name = in.text();
        var prefixes = new Prefixes(in.list(Limits.PRODUCER_PREFIXES_MAX, ByteReader::bytes));
        return new Account(new Producer(name, prefixes, new Quota(in.varLong(), in.varLong())), Digest.read(in));
    }

    public byte[] toNote() {
        var out = new ByteWriter().u8(FORMAT);
        writeTo(out);
        return out.toCheckedBytes();
    }

    public static Account fromNote(byte[] note) {
        var in = ByteReader.checked(note, "a stored producer");
        in.requireFormat(FORMAT);
        return read(in);
    }
}
