package dev.cinnabar.ops.client;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.ops.config.Values;
import dev.cinnabar.ops.text.FileTrouble;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.ops.text.Terminal;
import dev.cinnabar.ops.transfer.KeyValue;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

@Command(
        name = "put",
        description = "Write a key, at a root.",
        footer = {"  cinnabar put greeting hello", "  cinnabar put --if-absent tls/cert < cert.pem"})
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
            throw new ParameterException(spec.commandLine(), "--if-absent and --if-version conflict; give only one");
        }
        var record = new KeyValue(key(key), value == null ? standardInput() : RawText.bytes(value), flags);
        Long version = ifAbsent ? Long.valueOf(Condition.ABSENT) : write.ifVersion;
        terminal.println(write.report(node().put(record.key(), record.value(), record.flags(), version)));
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
