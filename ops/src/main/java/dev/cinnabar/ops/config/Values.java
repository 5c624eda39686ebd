package dev.cinnabar.ops.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.OperatingSystemMXBean;
import dev.cinnabar.core.Address;
import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.Shard;
import dev.cinnabar.core.Text;
import dev.cinnabar.ops.text.RawText;
import dev.cinnabar.replication.wire.Message;
import dev.cinnabar.store.engine.EngineKind;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.FileSystems;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.time.Duration;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The kinds of value that flags take. Each refuses what is out of range, and says what would do. */
public final class Values {
    private Values() {}

    public static final class Time implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            return Units.duration(text);
        }
    }

    /** Heartbeats are half a second apart, so a healthy node would fail less. */
    public static final class Lag implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            Duration lag = Units.duration(text);
            require(lag.toMillis() >= 1000, text, "is too short; choose at least 1s");
            return lag;
        }
    }

    public static final class Protocol implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return (int) whole(text, Message.VERSION_MIN, Message.VERSION_MAX);
        }
    }

    /** Bytes a second. */
    public static final class Rate implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            long bytes = Units.size(text.replaceFirst("/s$", ""));
            require(bytes == 0 || bytes >= 1000, text, "is too slow; give at least 1KB, or 0 for no limit");
            return bytes;
        }
    }

    public static final class Engine implements ITypeConverter<EngineKind> {
        @Override
        public EngineKind convert(String text) {
            return EngineKind.ofLabel(text.toLowerCase(Locale.ROOT))
                    .orElseThrow(() -> refused(text, "is not an engine; choose rocksdb or lmdb"));
        }
    }

    public static final class Database implements ITypeConverter<DatabaseId> {
        @Override
        public DatabaseId convert(String text) {
            return DatabaseId.parse(text)
                    .orElseThrow(() ->
                            refused(text, "is not a database id; copy the 32 digits that `cinnabar restore` printed"));
        }
    }

    /** A role that follows an upstream. */
    public static final class FollowerRole implements ITypeConverter<Role> {
        @Override
        public Role convert(String text) {
            return Role.ofLabel(text)
                    .filter(role -> role != Role.ROOT)
                    .orElseThrow(() -> refused(text, "takes no copies; choose replica, relay or proxy"));
        }
    }

    public static final class BatchWindow implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            Duration window = Units.duration(text);
            require(window.toMillis() <= 500, text, "is too long; choose at most 500ms");
            return window;
        }
    }

    public static final class Timeout implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            Duration timeout = Units.duration(text);
            require(!timeout.isZero() && timeout.toMillis() <= 60_000, text, "is out of range; choose 1ms to 60s");
            return timeout;
        }
    }

    public static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return Units.size(text);
        }
    }

    public static final class Memory implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            long bytes = Units.size(text);
            require(bytes >= 64_000, text, "is too little; give at least 64KB");
            // Asking takes a while, and any machine has this much.
            if (bytes <= 256_000_000) return bytes;
            long machine = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class)
                    .getTotalMemorySize();
            require(
                    bytes < machine,
                    text,
                    "is more than the %dMB that this machine has; give less".formatted(machine / 1_000_000));
            return bytes;
        }
    }

    public static final class Shards implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            int count = (int) whole(text, 1, Shard.LOGICAL);
            require(Shard.isValidCount(count), text, "is not a power of two; choose 1, 2, 4 and so on up to 1024");
            return count;
        }
    }

    public static final class Count implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            return (int) whole(text, 1, 1024);
        }
    }

    /** An index or a version. */
    public static final class Index implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return whole(text, 0, 999_999_999_999_999_999L);
        }
    }

    public static final class Flags implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return whole(text, 0, 0xffff_ffffL);
        }
    }

    public static final class Name implements ITypeConverter<String> {
        @Override
        public String convert(String text) {
            require(
                    !text.isBlank()
                            && text.getBytes(UTF_8).length <= Limits.NAME_BYTES_MAX
                            && RawText.printable(text).equals(text),
                    text,
                    "is not a name; use 1 to " + Limits.NAME_BYTES_MAX + " bytes of printable text");
            return text;
        }
    }

    public static final class File implements ITypeConverter<Path> {
        @Override
        public Path convert(String text) {
            require(!text.isEmpty(), text, "is empty; give a path");
            require(!text.startsWith("~/"), text, "begins with ~, which only a shell expands; write the full path");
            try {
                return Path.of(text);
            } catch (InvalidPathException e) {
                throw refused(text, "cannot be a file's name here; use UTF-8, on a system with the locale C.UTF-8");
            }
        }
    }

    /** The permissions of a socket or a file, in octal. */
    public static final class Mode implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            // The first digit also catches a TOML number such as 0o660, which arrives in decimal.
            require(
                    text.matches("0?[67][0-7]{2}"),
                    text,
                    "is not a mode from 0600 to 0777; write one such as \"0660\"");
            return Integer.parseInt(text, 8);
        }
    }

    /** A group's name or number. */
    public static final class Group implements ITypeConverter<GroupPrincipal> {
        @Override
        public GroupPrincipal convert(String text) {
            try {
                return FileSystems.getDefault().getUserPrincipalLookupService().lookupPrincipalByGroupName(text);
            } catch (IOException e) {
                throw refused(text, "is not a group on this machine; see `getent group`");
            }
        }
    }

    /** In lower case. */
    public static final class HostName implements ITypeConverter<String> {
        @Override
        public String convert(String text) {
            String name = text.strip().toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
            require(
                    name.matches("[\\w.-]{1,253}"),
                    text,
                    "is not a host name; write it in full, with no scheme or port");
            return name;
        }
    }

    /** {@code HOST:PORT} or {@code unix:PATH}. */
    public static final class Listen implements ITypeConverter<Address> {
        @Override
        public Address convert(String text) {
            if (!text.startsWith("unix:")) return new Tcp().convert(text);
            String path = text.substring("unix:".length());
            require(!path.isEmpty(), text, "names no socket; write unix:/run/cinnabar.sock");
            return new Address.Unix(new File().convert(path));
        }
    }

    public static final class Tcp implements ITypeConverter<Address.Tcp> {
        @Override
        public Address.Tcp convert(String text) {
            try {
                return Address.Tcp.parse(text.strip());
            } catch (CinnabarException e) {
                throw new TypeConversionException(CinnabarException.describe(e));
            }
        }
    }

    /** Another node's address. */
    public static final class Remote implements ITypeConverter<Address.Tcp> {
        @Override
        public Address.Tcp convert(String text) {
            Address.Tcp address = new Tcp().convert(text);
            require(address.port() != 0, text, "has port 0; give the port that the node listens on");
            return address;
        }
    }

    /** A node's HTTP address, with no slash at its end. A bare {@code HOST:PORT}, as nodes print it, will do. */
    public static final class Url implements ITypeConverter<URI> {
        @Override
        public URI convert(String text) {
            String problem = "is not a node's URL; write one such as http://127.0.0.1:7400";
            try {
                var url = new URI((text.contains("://") ? text : "http://" + text).replaceFirst("/+$", ""));
                boolean plain = url.getRawQuery() == null && url.getRawFragment() == null && url.getUserInfo() == null;
                boolean http = "http".equals(url.getScheme()) || "https".equals(url.getScheme());
                require(plain && http && url.getHost() != null && url.getPort() <= 65_535, text, problem);
                return url;
            } catch (URISyntaxException e) {
                throw refused(text, problem);
            }
        }
    }

    /** A refusal does not repeat it, since its query may hold a secret. */
    public static final class HealthUrl implements ITypeConverter<URI> {
        @Override
        public URI convert(String text) {
            var refusal = new TypeConversionException(
                    "write an http or https URL with no user or password, such as http://127.0.0.1:8080/healthz");
            try {
                var url = new URI(text);
                boolean http = "http".equals(url.getScheme()) || "https".equals(url.getScheme());
                if (!http || url.getHost() == null || url.getUserInfo() != null || url.getPort() > 65_535)
                    throw refusal;
                return url;
            } catch (URISyntaxException e) {
                throw refusal;
            }
        }
    }

    private static long whole(String text, long min, long max) {
        long number = text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
        require(number >= min && number <= max, text, "is not a whole number from " + min + " to " + max);
        return number;
    }

    private static void require(boolean holds, String text, String problem) {
        if (!holds) throw refused(text, problem);
    }

    private static TypeConversionException refused(String text, String problem) {
        return new TypeConversionException(Text.quote(text) + " " + problem);
    }
}
