package dev.cinnabar.root.state;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.writeIf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Digest;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.root.Requests;
import dev.cinnabar.root.producer.Account;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class EntryCodecTest {
    @Test
    void theFormatStaysAsItIs() {
        byte[] bytes = EntryCodec.encode(Requests.batch(2, writeIf("a", 3, delete("b"))));
        assertThat(HexFormat.of().formatHex(bytes, 0, bytes.length - Integer.BYTES))
                .isEqualTo("0104" + "0000000000000001" + "0202" + "01" + "0100" + "01016103" + "01020162");
    }

    @Test
    void readsABareBatch() {
        byte[] bare =
                HexFormat.of().parseHex("0102" + "0000000000000001" + "02" + "01" + "00" + "01016103" + "01020162");
        assertThat(EntryCodec.decode(new ByteWriter().raw(bare).toCheckedBytes()))
                .isEqualTo(Requests.batch(2, writeIf("a", 3, delete("b"))));
    }

    @Test
    void everyFieldComesBackWithinTheEstimatedSize() {
        Op op = Op.Put.of(Key.of("k"), new byte[200], -1, Long.MAX_VALUE);
        WriteRequest request = writeIf("c", Condition.PRESENT, op, delete("d"), put("e", ""))
                .expiring(Map.of(
                        Key.of("k"), Expiry.ttl("36500d"), Key.of("e"), Expiry.expiresAt("9999-12-31T23:59:59Z")))
                .by(new Author("dns", -7), "once");
        Digest hash = Digest.of(new byte[1]);
        var producer = new Producer("dns", new Prefixes(List.of(new byte[0], new byte[] {-1})), new Quota(3, 4));
        List<Command> commands = List.of(
                new Command.Write(request),
                new Command.PutProducer(new Account(producer, hash), Producers.Precondition.PRESENT),
                new Command.RotateToken("dns", hash),
                new Command.RemoveProducer("dns"),
                new Command.Expire(List.of(new Condition(Key.of("k"), 9)), List.of(hash)));
        var batch = new RaftEntry.Batch(-5, new Moment(1234, 99), commands);
        byte[] bytes = EntryCodec.encode(batch);
        assertThat(EntryCodec.decode(bytes)).usingRecursiveComparison().isEqualTo(batch);
        assertThat(bytes.length)
                .isLessThan(commands.stream().mapToInt(CommandCodec::bytesOf).sum());
    }

    @Test
    void noticesAnyDamagedByte() {
        byte[] bytes = EntryCodec.encode(Requests.batch(2, writeIf("a", 3, put("b", "c"))));
        for (int at = 0; at < bytes.length; at++) {
            byte[] damaged = bytes.clone();
            damaged[at] ^= 1;
            assertThatThrownBy(() -> EntryCodec.decode(damaged)).hasMessageContaining("checksum");
        }
    }

    @Test
    void refusesWhatALaterReleaseWrote() {
        assertThatThrownBy(() -> EntryCodec.decode(new ByteWriter().u8(2).toCheckedBytes()))
                .hasMessageContaining("format 2")
                .hasMessageContaining("upgrade");
        assertThatThrownBy(() -> EntryCodec.decode(new ByteWriter().u8(1).u8(99).toCheckedBytes()))
                .hasMessageContaining("kind 99");
    }
}
