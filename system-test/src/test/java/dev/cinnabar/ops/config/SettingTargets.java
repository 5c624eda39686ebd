package dev.cinnabar.ops.config;

import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.systemtest.fuzz.Codec;
import dev.cinnabar.systemtest.fuzz.Oracle;
import dev.cinnabar.systemtest.fuzz.Scratch;
import dev.cinnabar.systemtest.fuzz.Target;
import java.util.List;
import picocli.CommandLine.TypeConversionException;

/** Settings. */
public final class SettingTargets {
    private SettingTargets() {}

    public static List<Target> all() {
        return List.of(
                Codec.ofText(SettingTargets::size, String::valueOf).target("size", Codec.texts("0", "64MB", "1.5 GiB")),
                new Target(
                        "config-file",
                        Codec.texts(
                                "memory = \"64MB\" # why\r\nupstream = ['a:1', \"b:2\"]\njoin = true\nshards = 4\n",
                                "name = \"\"\"a\\u00e9\"\"\"\nsince = 2030-01-31T12:00:00Z\nshare = 1e3\n"),
                        text -> Oracle.parse(() -> ConfigFile.read(Scratch.file("toml", text)), ErrorCode.BAD_REQUEST)
                                .accepted()));
    }

    private static Long size(String text) {
        try {
            return Units.size(text);
        } catch (TypeConversionException refused) {
            return null;
        }
    }
}
