package dev.cinnabar.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShardTest {
    @Test
    void theKeyHashIsXxh3() {
        assertThat(Key.of("abc").hash()).isEqualTo(0x78af5f94892f3950L);
        assertThat(Shard.ofKey(Key.of("abc"), 1024).number()).isEqualTo(0x78af >>> 6);
    }

    @Test
    void doublingSplitsEachShardInTwoForKeysAndHostsAlike() {
        for (int count = 1; count < Shard.LOGICAL; count *= 2) {
            for (int i = 0; i < 200; i++) {
                Key key = Key.of("key/" + i);
                assertThat(Shard.ofKey(key, count * 2).number() / 2)
                        .isEqualTo(Shard.ofKey(key, count).number());
                assertThat(Shard.ofHost("host" + i, count * 2).number() / 2)
                        .isEqualTo(Shard.ofHost("host" + i, count).number());
            }
        }
    }

    @Test
    void onlyPowersOfTwoUpTo1024AreCounts() {
        assertThat(IntStream.of(Integer.MIN_VALUE, -1, 0, 1, 3, 4, 1024, 2048).filter(Shard::isValidCount))
                .containsExactly(1, 4, 1024);
    }
}
