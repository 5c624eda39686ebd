package dev.cinnabar.systemtest.abuse;

import com.sun.tools.attach.AttachNotSupportedException;
import com.sun.tools.attach.VirtualMachine;
import dev.cinnabar.systemtest.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryMXBean;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.management.MBeanServerConnection;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/** Measures a running JVM from outside: its heap through JMX, and the rest in Linux's {@code /proc}. */
public final class Probe implements AutoCloseable {
    /** For the JVM that is measured: JMX is reached on loopback, and a collection leaves no dead objects in place. */
    public static final String JAVA_OPTIONS = "-Djava.rmi.server.hostname=127.0.0.1 -XX:MarkSweepAlwaysCompactCount=1";

    private final Path proc;
    private final JMXConnector connector;
    private final MemoryMXBean memory;
    private final List<MemoryPoolMXBean> heapPools;

    @SuppressWarnings("BanJNDI") // The address comes from a process that this one has started.
    public Probe(Child process) {
        proc = Path.of("/proc", Long.toString(process.pid()));
        try {
            VirtualMachine machine = VirtualMachine.attach(Long.toString(process.pid()));
            connector = JMXConnectorFactory.connect(new JMXServiceURL(machine.startLocalManagementAgent()));
            machine.detach();
            MBeanServerConnection beans = connector.getMBeanServerConnection();
            memory = ManagementFactory.getPlatformMXBean(beans, MemoryMXBean.class);
            heapPools = ManagementFactory.getPlatformMXBeans(beans, MemoryPoolMXBean.class).stream()
                    .filter(pool -> pool.getType() == MemoryType.HEAP)
                    .toList();
        } catch (IOException | AttachNotSupportedException e) {
            throw new IllegalStateException("cannot attach to the process:\n" + process, e);
        }
    }

    /** What a full collection leaves. */
    public long liveHeapBytes() {
        memory.gc();
        return heapPools.stream()
                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                .sum();
    }

    /** Resident memory less the heap, all of which must be resident, as {@code -XX:+AlwaysPreTouch} makes it. */
    public long nativeBytes() {
        return status("VmRSS:") * 1024 - memory.getHeapMemoryUsage().getCommitted();
    }

    public long threads() {
        return status("Threads:");
    }

    public long descriptors() {
        try (Stream<Path> open = Files.list(proc.resolve("fd"))) {
            return open.count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        try {
            connector.close();
        } catch (IOException processHasEnded) {
            // Whoever measures it finds that out in a clearer way.
        }
    }

    private long status(String field) {
        try (Stream<String> lines = Files.lines(proc.resolve("status"))) {
            String line =
                    lines.filter(each -> each.startsWith(field)).findFirst().orElseThrow();
            return Long.parseLong(line.replaceAll("\\D", ""));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
