package dev.cinnabar.ops.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Limits;
import dev.cinnabar.ops.api.Written;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImportTest {
    private final List<List<String>> transactions = new ArrayList<>();

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            [{"key":"a","value":"b"}]                      | JSON array
            key,value                                      | not valid JSON
            "a"                                            | not a JSON object
            {                                              | ends before its object does
            {"key":"a","value":"b"} {}                     | more follows
            {"key":"a"}                                    | no value
            {"key":"","value":"b"}                         | 1 to 1024 bytes
            {"key":"a","value":1.10}                       | value is not a string
            {"key":"a","value":null}                       | value is not a string
            {"key":"a","Value":"b"}                        | write "value"
            {"key":"a","value":"b","ttl":"1y"}             | is not a duration
            {"key":"a","key_base64":"YQ==","value":"b"}    | key twice
            {"key":"a","value_base64":"!"}                 | not base64
            {"key":"a","value":"\\ud800"}                  | half of a surrogate pair
            {"key":"a","value":"b","flags":4294967296}     | 0 to 4294967295
            {"key":"a","value":"b","flags":"1"}            | 0 to 4294967295
            """)
    void aBadLineIsNamedWithItsCause(String line, String cause) {
        assertThatThrownBy(() -> run(records(1, 1) + " \n" + line, null))
                .hasMessageStartingWith("f, line 3: ")
                .hasMessageContaining(cause)
                .hasMessageEndingWith("Nothing was written.");
        assertThat(transactions).isEmpty();
    }

    @Test
    void batchesKeepTheFilesOrderAndStayWithinTheLimits() {
        String large = "{\"key\":\"large\",\"value\":\"" + "\\u0000".repeat(Limits.INLINE_BYTES_MAX) + "\"}\n";
        String file = records(1, 25_000) + large.repeat(12) + records(1, 10);
        assertThat(run(file, null).records()).isEqualTo(25_022);
        assertThat(transactions).allSatisfy(ops -> {
            assertThat(ops).hasSizeLessThanOrEqualTo(Limits.TRANSACTION_OPS_MAX);
            assertThat(ops.stream().mapToInt(String::length).sum()).isLessThan(Limits.TRANSACTION_BYTES_MAX);
        });
        assertThat(transactions.stream()
                        .flatMap(List::stream)
                        .map(op -> op.replace("\"op\":\"put\",", ""))
                        .toList())
                .isEqualTo(file.lines().toList());
    }

    @Test
    void aLargeValueIsPutAloneInItsPlace() {
        String large = "{\"key\":\"large\",\"value\":\"" + "v".repeat(Limits.VALUE_BYTES_MAX) + "\"}\n";
        assertThat(run(records(1, 2) + large + records(3, 3), null).records()).isEqualTo(4);
        assertThat(transactions).extracting(List::size).containsExactly(2, 1, 1);
        assertThat(transactions.get(1)).containsExactly("PUT of " + Limits.VALUE_BYTES_MAX);
    }

    @Test
    void aRefusedTransactionWasNotWritten() {
        assertThatThrownBy(() -> run(records(1, 2500), ErrorCode.UNAVAILABLE))
                .hasMessage("f, lines 1001 to 2000: failed. Written: lines 1 to 1000 (1000 records, index 1)."
                        + " Nothing after line 1000 was written.");
    }

    @Test
    void aLostTransactionIsInDoubt() {
        assertThatThrownBy(() -> run(records(1, 2500), ErrorCode.OUTCOME_UNKNOWN))
                .hasMessageEndingWith("Written: lines 1 to 1000 (1000 records, index 1). Either written whole or not at"
                        + " all: lines 1001 to 2000. Nothing after line 2000 was written.");
    }

    @Test
    void nothingIsSentAfterAStop() {
        Import work = prepare(records(1, 2500), null);
        assertThatThrownBy(() -> work.run(work::stop)).hasMessageEndingWith("Nothing after line 1000 was written.");
        assertThat(transactions).hasSize(1);
    }

    private Import run(String file, ErrorCode secondTransactionFails) {
        Import work = prepare(file, secondTransactionFails);
        work.run(() -> {});
        return work;
    }

    private Import prepare(String file, ErrorCode secondTransactionFails) {
        var in = new ByteArrayInputStream(file.getBytes(UTF_8));
        var source = new ImportFile("f", in, ImportFile.Options.NONE, note -> {});
        return new Import(source, new Import.Root() {
            @Override
            public Written put(KeyValue record) {
                return transact(List.of("PUT of " + record.value().length));
            }

            @Override
            public Written transact(List<String> ops) {
                if (secondTransactionFails != null && !transactions.isEmpty()) {
                    throw new CinnabarException(secondTransactionFails, "failed");
                }
                transactions.add(ops);
                return new Written(transactions.size(), true);
            }
        });
    }

    private static String records(int first, int last) {
        return IntStream.rangeClosed(first, last)
                .mapToObj("{\"key\":\"%d\",\"value\":\"v\"}\n"::formatted)
                .collect(Collectors.joining());
    }
}
