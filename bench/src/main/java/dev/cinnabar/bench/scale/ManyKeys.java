package dev.cinnabar.bench.scale;

import dev.cinnabar.bench.report.Measurement;
import dev.cinnabar.bench.rig.Benchmark;
import dev.cinnabar.bench.rig.Rig;
import dev.cinnabar.bench.rig.Tool;
import java.util.List;

/** What grows with the number of keys, and what must not. */
public final class ManyKeys implements Benchmark {
    @Override
    public String name() {
        return "scale";
    }

    @Override
    public String summary() {
        return "A root, a replica and a proxy with 10 million keys of 300 bytes, beside 1 million.";
    }

    @Override
    public List<Tool> tools() {
        return List.of(Tool.CC);
    }

    @Override
    public void run(Rig rig) throws Exception {
        int keys = rig.size(10_000_000, 20_000);
        List<Measurement> tenth = new KeysTrial(rig, keys / 10, keys / 10).run();
        List<Measurement> full = new KeysTrial(rig, keys, keys / 10).run();
        for (int row = 0; row < full.size(); row++)
            rig.report(full.get(row).beside(tenth.get(row).subject()));
    }
}
