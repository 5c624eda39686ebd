package dev.cinnabar.replication.wire;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.DatabaseId;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.fleet.Findings;
import dev.cinnabar.core.fleet.Sighting;
import dev.cinnabar.core.fleet.Verdict;
import dev.cinnabar.core.fleet.Verification;
import dev.cinnabar.core.read.ReadCounts;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import org.jspecify.annotations.Nullable;

/** A question that spreads down the replication tree, and the answers that are gathered on the way back. */
public sealed interface FleetMessage extends Message {
    /** The first version of the protocol that has these. */
    int SINCE_VERSION = 2;

    /**
     * Asks a node about itself and all below it. The reply is {@link Found}; it is empty if the node has already had this
     * {@code id} from another upstream.
     *
     * @param namesAll whether nodes that are fine are named too
     * @param slackMillis how long answers may take beyond the wait. It shrinks at each hop, so that the node just above
     *     a silent one is the first to give up
     */
    record Survey(long id, boolean namesAll, Demand demand, int waitMillis, int slackMillis) implements FleetMessage {
        public static final int MILLIS_MAX = 60_000;

        public Survey passedOn(Demand below) {
            return new Survey(id, namesAll, below, waitMillis, slackMillis * 4 / 5);
        }

        public Duration timeout() {
            return Duration.ofMillis((long) waitMillis + slackMillis);
        }

        @Override
        public void writeTo(ByteWriter out) {
            out.i64(id).bool(namesAll).varLong(waitMillis).varLong(slackMillis);
            demand.writeTo(out);
        }

        public static Survey read(ByteReader in) {
            long id = in.i64();
            boolean namesAll = in.bool();
            int waitMillis = in.varInt(MILLIS_MAX);
            int slackMillis = in.varInt(MILLIS_MAX);
            return new Survey(id, namesAll, Demand.read(in), waitMillis, slackMillis);
        }
    }

    /**
     * What a node must meet to be fine.
     *
     * @param database null to demand nothing
     * @param expected its head at {@code index}; null if to have that index is enough
     * @param deepRun as in {@link Verification}
     * @param delayMillis a node that is delayed more than this may lack the index. An earlier release sends none
     */
    record Demand(
            @Nullable DatabaseId database,
            long index,
            @Nullable Head expected,
            long deepRun,
            long delayMillis) {
        public static final Demand NOTHING = new Demand(null, 0, null, Verification.SHALLOW, 0);

        /** As {@code delayMillis}, it excuses no node. */
        public static final long EVERY_RING = Long.MAX_VALUE;

        void writeTo(ByteWriter out) {
            out.bool(database != null);
            if (database != null) database.writeTo(out);
            out.varLong(index).bool(expected != null);
            if (expected != null) expected.writeTo(out);
            out.i64(deepRun).varLong(delayMillis);
        }

        static Demand read(ByteReader in) {
            return new Demand(
                    in.bool() ? DatabaseId.read(in) : null,
                    in.varLong(),
                    in.bool() ? Head.read(in) : null,
                    in.i64(),
                    in.remaining() == 0 ? 0 : in.varLong());
        }
    }

    /**
     * Verdicts travel by name. One that this release does not know counts as unchecked. The nodes' rings come last and in
     * the same order, where an earlier release neither sends nor reads them.
     */
    record Found(Findings findings) implements FleetMessage {
        private static final int VERDICTS_MAX = 64;

        @Override
        public void writeTo(ByteWriter out) {
            out.list(
                    findings.counts().entrySet(),
                    (count, to) -> to.text(count.getKey().name()).varLong(count.getValue()));
            out.list(findings.named(), Found::write);
            for (Sighting node : findings.named()) {
                Sighting.Vitals vitals = node.vitals();
                if (vitals != null) write(vitals.ring(), out);
            }
        }

        public static Found read(ByteReader in) {
            var counts = new EnumMap<Verdict, Long>(Verdict.class);
            for (int left = in.varInt(VERDICTS_MAX); left > 0; left--) {
                if (counts.merge(verdict(in), in.varLong(), Long::sum) < 0)
                    throw in.damaged("it counts too many nodes");
            }
            var named = new ArrayList<>(in.list(Findings.NAMED_MAX, Found::sighting));
            if (in.remaining() > 0) named.replaceAll(node -> node.vitals() == null ? node : node.in(ring(in)));
            return new Found(new Findings(0, counts, named));
        }

        private static void write(Sighting.Ring ring, ByteWriter out) {
            Head head = ring.head();
            out.varLong(ring.delayMillis()).bool(head != null);
            if (head != null) head.writeTo(out);
        }

        private static Sighting.Ring ring(ByteReader in) {
            return new Sighting.Ring(in.varLong(), in.bool() ? Head.read(in) : null);
        }

        private static void write(Sighting node, ByteWriter out) {
            Sighting.Vitals vitals = node.vitals();
            out.i64(node.id()).text(node.role().label()).text(node.name()).text(node.peer());
            out.text(node.verdict().name()).text(node.remark()).bool(vitals != null);
            if (vitals == null) return;
            Long lag = vitals.lagMillis();
            out.i64(vitals.upstreamId()).varLong(vitals.index()).bool(lag != null);
            if (lag != null) out.varLong(lag);
            ReadCounts reads = vitals.reads();
            out.bool(vitals.ready()).varLong(vitals.protocol());
            out.varLong(reads.l1()).varLong(reads.l2()).varLong(reads.l3()).varLong(reads.absent());
        }

        private static Sighting sighting(ByteReader in) {
            return new Sighting(
                    in.i64(),
                    Role.ofLabel(in.text()).orElseThrow(() -> in.damaged("it names no role")),
                    in.text(),
                    in.text(),
                    verdict(in),
                    in.text(),
                    in.bool() ? vitals(in) : null);
        }

        private static Sighting.Vitals vitals(ByteReader in) {
            return new Sighting.Vitals(
                    in.i64(),
                    in.varLong(),
                    in.bool() ? Long.valueOf(in.varLong()) : null,
                    in.bool(),
                    in.varInt(Integer.MAX_VALUE),
                    new ReadCounts(in.varLong(), in.varLong(), in.varLong(), in.varLong()),
                    Sighting.Ring.UNDELAYED);
        }

        private static Verdict verdict(ByteReader in) {
            String name = in.text();
            return Arrays.stream(Verdict.values())
                    .filter(known -> known.name().equals(name))
                    .findAny()
                    .orElse(Verdict.UNCHECKED);
        }
    }
}
