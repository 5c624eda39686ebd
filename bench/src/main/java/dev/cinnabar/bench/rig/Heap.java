package dev.cinnabar.bench.rig;

import dev.cinnabar.systemtest.NodeProcess;
import dev.cinnabar.systemtest.Sandbox;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A running node's Java heap, as {@code jcmd} shows it. */
public final class Heap {
    private static final Pattern THREAD = Pattern.compile("(?m)^(\".*\" #\\d+) .* allocated=(\\d+)([BKMG]) ");
    private static final Pattern LIVE = Pattern.compile("(?m)^Total +\\d+ +(\\d+)$");

    private Heap() {}

    /**
     * The bytes that each living thread has allocated, to at least three digits. The collector's own counts
     * would not do: they include the unused ends of the threads' buffers, which come to megabytes.
     */
    public static Map<String, Long> allocatedByThread(Sandbox sandbox, NodeProcess node) {
        var allocated = new HashMap<String, Long>();
        for (Matcher thread = THREAD.matcher(jcmd(sandbox, node, "Thread.print -e")); thread.find(); ) {
            allocated.put(thread.group(1), Long.parseLong(thread.group(2)) << (10 * "BKMG".indexOf(thread.group(3))));
        }
        if (allocated.isEmpty()) throw new IllegalStateException("jcmd does not say what " + node + " has allocated");
        return allocated;
    }

    /** It costs the node a full collection. */
    public static double liveMegabytes(Sandbox sandbox, NodeProcess node) {
        Matcher total = LIVE.matcher(jcmd(sandbox, node, "GC.class_histogram"));
        if (!total.find()) throw new IllegalStateException("jcmd does not say what the heap of " + node + " holds");
        return Long.parseLong(total.group(1)) / 1e6;
    }

    private static String jcmd(Sandbox sandbox, NodeProcess node, String command) {
        String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
        return sandbox.command(jcmd, String.valueOf(node.process().pid()), command)
                .run()
                .succeeded()
                .out();
    }
}
