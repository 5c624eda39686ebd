package dev.cinnabar.root.raft;

import com.alipay.sofa.jraft.util.JRaftSignalHandler;

/**
 * Keeps JRaft from taking SIGUSR2, at which it would write reports into the working directory. The JVM
 * sends itself that signal to sample threads, so a profiler would set it off, and get no samples.
 *
 * <p>JRaft has no switch for this, but it leaves the signal alone if one of its handlers fails to load.
 */
public final class NoSignalHandler implements JRaftSignalHandler {
    public NoSignalHandler() {
        throw new UnsupportedOperationException("as intended: SIGUSR2 belongs to the JVM");
    }

    @Override
    public void handle(String signalName) {}
}
