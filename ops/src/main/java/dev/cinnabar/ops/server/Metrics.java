package dev.cinnabar.ops.server;

import com.sun.management.OperatingSystemMXBean;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.jvm.ClassLoaderMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmInfoMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One node's meters, with the JVM's. */
final class Metrics implements AutoCloseable {
    /** Micrometer's names for these break Prometheus's conventions; see {@link #addProcessorMeters}. */
    private static final Set<String> MISNAMED = Set.of("process.cpu.time", "system.cpu.count");

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private @Nullable JvmGcMetrics collector;

    Metrics() {
        registry.config().meterFilter(MeterFilter.deny(id -> MISNAMED.contains(id.getName())));
    }

    MeterRegistry registry() {
        return registry;
    }

    String scrape() {
        addJvmMeters();
        return registry.scrape();
    }

    /** They are slow to set up, so this waits until the node is serving. */
    synchronized void addJvmMeters() {
        if (collector != null) return;
        collector = new JvmGcMetrics();
        List.of(
                        collector,
                        new JvmInfoMetrics(),
                        new JvmMemoryMetrics(),
                        new JvmThreadMetrics(),
                        new ClassLoaderMetrics(),
                        new ProcessorMetrics(),
                        new FileDescriptorMetrics(),
                        new UptimeMetrics())
                .forEach(binder -> binder.bindTo(registry));
        addProcessorMeters();
    }

    private void addProcessorMeters() {
        Gauge.builder("system.cpus", Runtime.getRuntime()::availableProcessors)
                .description("The processors that this process may use")
                .register(registry);
        if (!(ManagementFactory.getOperatingSystemMXBean() instanceof OperatingSystemMXBean system)) return;
        FunctionCounter.builder("process.cpu", system, own -> own.getProcessCpuTime() / 1e9)
                .description("Processor time that this process has used")
                .baseUnit("seconds")
                .register(registry);
    }

    @Override
    public synchronized void close() {
        if (collector != null) collector.close();
        registry.close();
    }
}
