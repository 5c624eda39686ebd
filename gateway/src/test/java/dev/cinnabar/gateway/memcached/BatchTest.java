package dev.cinnabar.gateway.memcached;

import static dev.cinnabar.gateway.memcached.Packets.GETKQ;
import static dev.cinnabar.gateway.memcached.Packets.NOOP;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Role;
import dev.cinnabar.gateway.MemoryNode;
import dev.cinnabar.gateway.Server;
import dev.cinnabar.gateway.Wire;
import dev.cinnabar.gateway.flow.Budget;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Quiet gets, in both protocols that have them. */
@ParameterizedClass(name = "binary={0}")
@ValueSource(booleans = {false, true})
class BatchTest {
    private static final String TORN =
            "SERVER_ERROR the database changed during a pause in this batch; send it again, at once";

    @Parameter
    boolean binary;

    private final MemoryNode node = new MemoryNode(Role.PROXY).put("a", "1").put("cold", "2");
    private final MemcachedGateway gateway = new MemcachedGateway(node, "1", new SimpleMeterRegistry());
    private final EmbeddedChannel channel = Wire.open(gateway::serve);

    @BeforeEach
    void stopTheClock() {
        channel.freezeTime();
    }

    @AfterEach
    void nothingStaysHeld() {
        channel.finishAndReleaseAll();
        assertThat(Budget.REQUESTS.heldBytes()).isZero();
    }

    private String get(String key) {
        return binary ? Packets.request(GETKQ, key) : "mg " + key + " v k q\r\n";
    }

    private String end() {
        return binary ? Packets.request(NOOP, "") : "mn\r\n";
    }

    /** Each value here is its version. */
    private String hit(String key, int version) {
        return binary ? Packets.hit(GETKQ, version, key, "" + version) : "VA 1 k" + key + "\r\n" + version + "\r\n";
    }

    private String ended() {
        return binary ? Packets.reply(NOOP, 0, "", "") : "MN\r\n";
    }

    private String brokenOff(String text) {
        return binary ? "" : text;
    }

    private String say(String input) {
        return Wire.say(channel, input);
    }

    private String pause(long millis) {
        channel.advanceTimeBy(millis, TimeUnit.MILLISECONDS);
        channel.runPendingTasks();
        return say("");
    }

    @ParameterizedTest
    @ValueSource(strings = {"a", "cold"})
    void aBatchThatComesInPiecesShowsOneIndex(String key) {
        assertThat(say(get(key)) + pause(Batcher.PAUSE_MILLIS - 1)).isEmpty();
        node.put(key, "3");
        assertThat(say(get(key)) + pause(Batcher.PAUSE_MILLIS - 1)).isEmpty();
        node.put(key, "4");
        assertThat(say(get(key) + end())).isEqualTo(hit(key, 4).repeat(3) + ended());
    }

    @Test
    void aPauseWithinARequestDoesNotSplitTheBatch() {
        assertThat(say(get("a") + get("a").substring(0, 5)) + pause(5000)).isEmpty();
        node.put("a", "3");
        assertThat(say(get("a").substring(5) + end())).isEqualTo(hit("a", 3).repeat(2) + ended());
    }

    @Test
    void getsThatNothingEndsAreAnsweredAfterAPause() {
        assertThat(say(get("a") + get("absent")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 1));
        node.put("cold", "3");
        assertThat(say(get("cold")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("cold", 3));
        assertThat(pause(60_000)).isEmpty();
        assertThat(channel.isOpen()).isTrue();
    }

    @Test
    void getsThatNothingEndsAreAnsweredWhenTheClientClosesItsHalf() throws IOException {
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange(get("a"))).isEqualTo(hit("a", 1));
            assertThat(server.exchange(get("a") + get("cold"))).isEqualTo(hit("a", 1) + hit("cold", 2));
        }
    }

    @Test
    void aPausedBatchEndsWellIfItsPartsAgreeAndTheNextStartsAfresh() {
        assertThat(say(get("a")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 1));
        assertThat(say(get("cold") + end())).isEqualTo(hit("cold", 2) + ended());
        node.put("a", "3");
        assertThat(say(get("a")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 3));
        node.put("a", "4");
        assertThat(say(end() + get("a") + end())).isEqualTo(ended() + hit("a", 4) + ended());
    }

    @ParameterizedTest
    @ValueSource(strings = {"a", "cold"})
    void aPausedBatchFailsIfItsLastPartShowsAnotherIndex(String key) {
        assertThat(say(get("a")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 1));
        node.put("a", "3");
        assertThat(say(get(key) + end())).isEqualTo(brokenOff(TORN));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aPausedBatchFailsIfEarlierPartsDisagreed() {
        assertThat(say(get("a")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 1));
        node.put("a", "3");
        assertThat(say(get("a")) + pause(Batcher.PAUSE_MILLIS)).isEqualTo(hit("a", 3));
        assertThat(say(end())).isEqualTo(brokenOff(TORN));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aFailedBatchGetsNoHitAndNoEnd() {
        node.gate = failedFuture(new CinnabarException(ErrorCode.UNAVAILABLE, "no replica"));
        assertThat(say(end() + get("a") + get("cold") + end()))
                .isEqualTo(ended() + brokenOff("SERVER_ERROR no replica"));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aBatchTakesTenThousandOfTheLongestKeysAndNoMore() {
        String gets = get("k".repeat(250)).repeat(9_999) + get("a");
        assertThat(say(gets + end())).isEqualTo(hit("a", 1) + ended());
        assertThat(say(gets + get("a") + end()))
                .isEqualTo(brokenOff("CLIENT_ERROR a get takes at most 10000 keys; split it"));
        assertThat(channel.isOpen()).isFalse();
    }

    @Test
    void aBatchTooLargeForTheEventLoopIsStillWhole() throws IOException {
        String value = "v".repeat(1 << 20);
        node.put("big", value);
        String hit = binary ? Packets.hit(GETKQ, 3, "big", value) : "VA 1048576 kbig\r\n" + value + "\r\n";
        try (var server = new Server(gateway::serve)) {
            assertThat(server.exchange(get("big").repeat(3) + end()).equals(hit.repeat(3) + ended()))
                    .isTrue();
        }
    }
}
