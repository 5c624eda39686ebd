package dev.cinnabar.bench.report;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The latest report of each benchmark, as a JSON file with every round's figure. */
public final class SavedReports {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Path directory;

    public SavedReports(Path directory) {
        this.directory = directory;
    }

    public void save(Report report) throws IOException {
        Files.createDirectories(directory);
        JSON.writerWithDefaultPrettyPrinter()
                .writeValue(file(report.benchmark()).toFile(), report);
    }

    /** In the order given, without those that have never run. */
    public List<Report> load(List<String> benchmarks) throws IOException {
        var reports = new ArrayList<Report>();
        for (String benchmark : benchmarks) {
            Path file = file(benchmark);
            if (Files.exists(file)) reports.add(JSON.readValue(file.toFile(), Report.class));
        }
        return reports;
    }

    private Path file(String benchmark) {
        return directory.resolve(benchmark + ".json");
    }
}
