package dev.cinnabar.systemtest;

import static dev.cinnabar.systemtest.Forgery.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.systemtest.abuse.Probe;
import java.util.List;
import java.util.stream.Stream;

/** A process whose heap and direct memory are capped, and what it held before any abuse. */
record Patient(Child process, Probe probe, long heapBytes, long descriptors) implements AutoCloseable {
    static final long HEAP_BYTES = 192 * MIB;
    static final String CAPS = "-Xmx192m -XX:MaxDirectMemorySize=192m -XX:TieredStopAtLevel=1 " + Probe.JAVA_OPTIONS;

    static NodeProcess capped(NodeProcess node) {
        return node.variable("CINNABAR_JAVA_OPTS", CAPS).flag("--memory", "16MB");
    }

    static List<Patient> of(Child... processes) {
        return Stream.of(processes).parallel().map(Patient::measured).toList();
    }

    long heapGrowthBytes() {
        return probe.liveHeapBytes() - heapBytes;
    }

    void hasRecovered() {
        Wait.until("its descriptors are closed", () -> probe.descriptors() < descriptors + 16);
        Wait.until("its heap is freed", () -> heapGrowthBytes() < 12 * MIB);
        assertThat(process.err()).doesNotContain(" ERROR ", "OutOf", "Too many open files");
    }

    @Override
    public void close() {
        probe.close();
    }

    private static Patient measured(Child process) {
        var probe = new Probe(process);
        return new Patient(process, probe, probe.liveHeapBytes(), probe.descriptors());
    }
}
