package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.transfer.KeyValue;
import dev.cinnabar.store.files.FileTrouble;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "put",
        description = "Write a key, at a root.",
        footer = {
            "  cinnabar put greeting hello",
            "  cinnabar put --if-absent tls/cert < cert.pem",
            "  cinnabar put --ttl 10m blocked/192.0.2.7 yes"
        })
public final class PutCommand extends ClientCommand {
    @Parameters(index = "0", paramLabel = "KEY", description = "1 to 1024 bytes.")
    String key;

    @Parameters(index = "1", arity = "0..1", paramLabel = "VALUE", description = "Without it, standard input.")
    @Nullable
    String value;

    @Option(
            names = "--flags",
            paramLabel = "N",
            converter = Values.Flags.class,
            description = "The 32 bits that memcached clients get with the value (default: 0).")
    long flags;

    @Option(names = "--ttl", paramLabel = "TIME", description = "Delete the key after this long, such as 30s.")
    @Nullable
    String ttl;

    @Option(
            names = "--expires-at",
            paramLabel = "WHEN",
            description = "Delete the key then, such as 2030-01-31T12:00:00Z.")
    @Nullable
    String expiresAt;

    @Option(names = "--if-absent", description = "Only if the key does not exist.")
    boolean ifAbsent;

    @Mixin
    WriteOptions write;

    public PutCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public void run() {
        if (ifAbsent && write.ifVersion != null) {
            throw wrong("--if-absent and --if-version conflict; give only one");
        }
        Expiry expiry = expiry();
        var record = new KeyValue(key(key), value == null ? standardInput() : RawText.bytes(value), flags, expiry);
        Long version = ifAbsent ? Long.valueOf(Condition.ABSENT) : write.ifVersion;
        terminal.println(
                write.perform(version, terms -> node().put(record.key(), record.value(), flags, expiry, terms)));
    }

    private @Nullable Expiry expiry() {
        try {
            return Expiry.of(ttl, expiresAt);
        } catch (CinnabarException e) {
            throw wrong(CinnabarException.describe(e));
        }
    }

    private static byte[] standardInput() {
        try {
            return System.in.readNBytes(Limits.VALUE_BYTES_MAX + 1);
        } catch (IOException e) {
            throw new CinnabarException(
                    ErrorCode.BAD_REQUEST, "cannot read standard input: " + FileTrouble.explain(e), e);
        }
    }
}
