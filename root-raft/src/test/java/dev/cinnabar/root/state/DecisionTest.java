package dev.cinnabar.root.state;

import static dev.cinnabar.root.Requests.delete;
import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.Requests.writeIf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.WriteRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DecisionTest {
    private final Map<Key, Entry> directory = Map.of(Key.of("a"), put("a", "1").entryAt(7));

    @Test
    void dropsOpsThatChangeNothing() {
        Op other = put("b", "2");
        assertThat(accepted(write(put("a", "1"), delete("absent"), other))).containsExactly(other);
    }

    @Test
    void aNewValueFlagsOrDeadlineIsAChange() {
        byte[] same = "1".getBytes(UTF_8);
        for (Op op : List.of(
                put("a", "2"), Op.Put.of(Key.of("a"), same, 5, 0), Op.Put.of(Key.of("a"), same, 0, 9), delete("a"))) {
            assertThat(accepted(write(op))).containsExactly(op);
        }
    }

    @Test
    void theLastOpOnAKeyWinsAndMayBeANoOp() {
        Op last = put("b", "3");
        assertThat(accepted(write(put("b", "2"), delete("b"), last))).containsExactly(last);
        assertThat(accepted(write(delete("a"), put("a", "1"), put("c", "1"), delete("c"))))
                .isEmpty();
    }

    @Test
    void acceptsConditionsThatHold() {
        assertThat(accepted(writeIf("a", 7, delete("a")))).hasSize(1);
        assertThat(accepted(writeIf("a", Condition.PRESENT, delete("a")))).hasSize(1);
        assertThat(accepted(writeIf("b", Condition.ABSENT, delete("a")))).hasSize(1);
    }

    @Test
    void aFailedConditionNamesTheKeyAndItsVersion() {
        assertThat(refusal("a", 6)).startsWith("\"a\" has version 7 but must have version 6");
        assertThat(refusal("a", Condition.ABSENT)).startsWith("\"a\" has version 7 but must be absent");
        assertThat(refusal("b\n", Condition.PRESENT))
                .startsWith("\"b\\u000a\" is absent (version 0) but must be present");
    }

    private List<Op> accepted(WriteRequest request) {
        return ((Decision.Accept) Decision.of(request, 0, directory::get)).ops();
    }

    private String refusal(String key, long version) {
        return ((Decision.Refuse) Decision.of(writeIf(key, version, put("x", "y")), 0, directory::get)).reason();
    }
}
