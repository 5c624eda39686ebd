package dev.cinnabar.ops.sync;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The shell command that tells a program of new files. Nothing from a key or a value ever reaches it. */
public record Reload(String command, Duration timeout) {
    /** Fails unless the command ends in time, with status 0. */
    void run() throws IOException, InterruptedException {
        Process shell = new ProcessBuilder("/bin/sh", "-c", command)
                .inheritIO()
                .redirectInput(new File("/dev/null"))
                .start();
        if (!shell.waitFor(timeout.toNanos(), TimeUnit.NANOSECONDS)) {
            List<ProcessHandle> started = shell.descendants().toList();
            shell.destroyForcibly();
            started.forEach(ProcessHandle::destroyForcibly);
            throw failure("was killed after " + timeout.toMillis() + " ms; check it, or raise --reload-timeout");
        }
        if (shell.exitValue() != 0) throw failure("ended with status " + shell.exitValue() + "; see its output");
    }

    private static CinnabarException failure(String how) {
        return new CinnabarException(ErrorCode.UNAVAILABLE, "the files are in place, but the reload command " + how);
    }
}
