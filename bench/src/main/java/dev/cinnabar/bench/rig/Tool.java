package dev.cinnabar.bench.rig;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A program that a benchmark needs. */
public enum Tool {
    CC("cc", "gcc libc6-dev"),
    TASKSET("taskset", "util-linux"),
    CHRT("chrt", "util-linux"),
    MEMCACHED("memcached", "memcached"),
    STRACE("strace", "strace"),
    ETCD("etcd", "etcd-server");

    private final String command;
    private final String debianPackages;

    Tool(String command, String debianPackages) {
        this.command = command;
        this.debianPackages = debianPackages;
    }

    public String command() {
        return command;
    }

    public boolean isInstalled() {
        return Stream.of(System.getenv().getOrDefault("PATH", "").split(":", -1))
                .anyMatch(directory -> Files.isExecutable(Path.of(directory, command)));
    }

    /** Fails with what to install, unless all are there. */
    public static void require(Collection<Tool> tools) {
        List<Tool> missing =
                tools.stream().distinct().filter(tool -> !tool.isInstalled()).toList();
        if (missing.isEmpty()) return;
        throw new IllegalStateException("not on the PATH: %s; on Debian: apt-get install %s"
                .formatted(
                        missing.stream().map(Tool::command).collect(Collectors.joining(", ")),
                        missing.stream().map(tool -> tool.debianPackages).collect(Collectors.joining(" "))));
    }
}
