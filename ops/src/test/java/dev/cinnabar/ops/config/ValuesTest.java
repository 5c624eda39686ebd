package dev.cinnabar.ops.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class ValuesTest {
    @ParameterizedTest
    @CsvSource({"0,PT0S", "500ms,PT0.5S", "30s,PT30S", "10m,PT10M", "1.5h,PT1H30M", "3d,PT72H"})
    void durations(String text, Duration expected) {
        assertThat(Units.duration(text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"4096,4096", "64KB,64000", "64MB,64000000", "64 mb,64000000", "10GiB,10737418240", "1.5TB,1500000000000"
    })
    void sizes(String text, long expected) {
        assertThat(Units.size(text)).isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "30", "3M", "-1s", "1,5h", "s", "9999999999999999999d"})
    void notDurations(String text) {
        assertThatThrownBy(() -> Units.duration(text)).isInstanceOf(TypeConversionException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "64M", "-1MB", "1,000MB", "9999999999TiB"})
    void notSizes(String text) {
        assertThatThrownBy(() -> Units.size(text)).isInstanceOf(TypeConversionException.class);
    }

    @Test
    void rangesHoldAtTheirEdges() {
        assertThat(new Values.Memory().convert("64KB")).isEqualTo(64_000);
        assertThatThrownBy(() -> new Values.Memory().convert("63999")).hasMessageContaining("at least 64KB");
        assertThatThrownBy(() -> new Values.Memory().convert("99999TB")).hasMessageContaining("this machine has");
        assertThat(new Values.BatchWindow().convert("500ms")).hasMillis(500);
        assertThatThrownBy(() -> new Values.BatchWindow().convert("501ms")).hasMessageContaining("at most 500ms");
        assertThat(new Values.Shards().convert("1024")).isEqualTo(1024);
        assertThatThrownBy(() -> new Values.Shards().convert("3")).hasMessageContaining("power of two");
        assertThatThrownBy(() -> new Values.Flags().convert("4294967296")).hasMessageContaining("0 to 4294967295");
        assertThatThrownBy(() -> new Values.Name().convert("a\nb")).hasMessageContaining("printable");
        assertThatThrownBy(() -> new Values.Remote().convert("localhost:0")).hasMessageContaining("port 0");
        assertThatThrownBy(() -> new Values.File().convert("~/data")).hasMessageContaining("full path");
    }

    @Test
    void urls() {
        assertThat(new Values.Url().convert("127.0.0.1:7400")).hasToString("http://127.0.0.1:7400");
        assertThat(new Values.Url().convert("http://[::1]:7400/")).hasToString("http://[::1]:7400");
        for (String wrong : List.of("ftp://localhost", "http://", "localhost:99999", "localhost/?a=b", "a b")) {
            assertThatThrownBy(() -> new Values.Url().convert(wrong)).hasMessageContaining("not a node's URL");
        }
    }
}
