package dev.cinnabar.root;

import static dev.cinnabar.root.Requests.put;
import static dev.cinnabar.root.Requests.write;
import static dev.cinnabar.root.TestMember.codeOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.admin.Prefixes;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.admin.Producers;
import dev.cinnabar.core.admin.Quota;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Upload;
import dev.cinnabar.core.write.WriteRequest;
import dev.cinnabar.core.write.WriteResult;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.files.DataDirectory;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class UploadsTest {
    private static final int PART = Upload.PART_BYTES;
    private static final byte[] VALUE = value(1);

    @TempDir
    Path directory;

    @Test
    void anUploadOutlivesItsLeaderAndOnlyNewChunksGoThroughRaft() {
        try (var cluster = TestCluster.ofThree(directory).startAll()) {
            TestMember follower = cluster.follower();
            Upload upload = follower.upload(write(put("a", "")));
            upload.append(Arrays.copyOf(VALUE, 2 * PART)).join();
            assertThat(follower.write(write(put("small", "1"))).index()).isEqualTo(1);
            assertThat(follower.read("a")).isNull();
            cluster.leader().stop();
            assertThat(upload.commit(Arrays.copyOfRange(VALUE, 2 * PART, VALUE.length))
                            .join()
                            .index())
                    .isEqualTo(2);
            assertThat(follower.count("cinnabar.upload", "chunks", "new")).isEqualTo(VALUE.length);

            byte[] edited = VALUE.clone();
            edited[VALUE.length / 2]++;
            follower.write(write(whole("b", edited), put("small", "2"), whole("c", VALUE)));
            assertThat(follower.count("cinnabar.upload", "chunks", "new") - VALUE.length)
                    .isBetween(1.0, (double) PART);
            assertThat(follower.write(write(whole("a", VALUE))).changed()).isFalse();

            cluster.members.stream().filter(member -> !member.isRunning()).forEach(cluster::start);
            cluster.awaitEqualHeads();
            for (TestMember member : cluster.members) {
                assertThat(read(member, "a")).isEqualTo(VALUE);
                assertThat(read(member, "b")).isEqualTo(edited);
            }
        }
    }

    @Test
    void anAbandonedOrRefusedUploadLeavesNoChunks() {
        try (var root = new TestMember(directory, null)) {
            root.start(List.of());
            Upload upload = root.upload(write(put("a", "")));
            upload.append(VALUE).join();
            assertThat(root.count("cinnabar.upload", "chunks", "new")).isPositive();
            upload.abandon();
            assertThat(codeOf(root.submit(Requests.writeIf("a", 7, whole("a", value(2))))))
                    .isEqualTo(ErrorCode.CONDITION_FAILED);
        }
        try (var data = DataDirectory.open(directory, Role.ROOT);
                var store = new Store(data, 1 << 20);
                var view = store.view()) {
            assertThat(view.ledger().chunks().count()).isZero();
        }
    }

    @Test
    void aProducerIsHeldToItsPrefixesAndPaysForEveryPartButNotForARepeat() {
        try (var root = new TestMember(directory, null)) {
            root.start(List.of());
            Author dns = producer(root, new Quota(Quota.UNLIMITED, 100_000));
            assertThat(codeOf(root.upload(write(put("waf/a", "")).by(dns, "")).append(new byte[PART])))
                    .isEqualTo(ErrorCode.FORBIDDEN);

            WriteRequest once = write(put("dns/a", "")).by(dns, "once");
            WriteResult first = inParts(root.upload(once), VALUE).join();
            assertThat(codeOf(root.upload(write(put("dns/b", "")).by(dns, "")).append(VALUE)))
                    .isEqualTo(ErrorCode.OVER_QUOTA);
            assertThat(inParts(root.upload(once), VALUE).join()).isEqualTo(first);
            assertThat(root.submit(once.withOps(List.of(whole("dns/a", VALUE)))).join())
                    .isEqualTo(first);
            assertThat(codeOf(inParts(root.upload(once.by(dns, "other")), value(2))))
                    .isEqualTo(ErrorCode.OVER_QUOTA);
            assertThat(root.count("cinnabar.upload", "chunks", "new")).isEqualTo(VALUE.length);
        }
    }

    private static Author producer(TestMember root, Quota quota) {
        Producers producers = root.administration().producers();
        var dns = new Producer("dns", new Prefixes(List.of("dns/".getBytes(UTF_8))), quota);
        String token = producers.put(dns, Producers.Precondition.NONE).join().orElseThrow();
        return producers.identify(token).join().orElseThrow();
    }

    /** The first part is so short that it alone would be within any quota. */
    private static CompletableFuture<WriteResult> inParts(Upload upload, byte[] value) {
        return upload.append(Arrays.copyOf(value, 1))
                .thenCompose(taken -> upload.commit(Arrays.copyOfRange(value, 1, value.length)));
    }

    private static byte[] read(TestMember member, String key) {
        return member.reads().read(List.of(Key.of(key))).join().items().get(0).value();
    }

    private static Op whole(String key, byte[] value) {
        return Op.Put.of(Key.of(key), value, 0, Entry.NO_DEADLINE);
    }

    private static byte[] value(long seed) {
        var value = new byte[8 * PART + 1];
        new Random(seed).nextBytes(value);
        return value;
    }
}
