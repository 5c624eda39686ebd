package dev.cinnabar.bench.report;

import java.util.List;

/**
 * One run of one benchmark.
 *
 * @param setting the hardware, the versions, and whatever was not left at its default
 */
public record Report(
        String benchmark, String summary, String time, List<String> setting, List<Measurement> measurements) {}
