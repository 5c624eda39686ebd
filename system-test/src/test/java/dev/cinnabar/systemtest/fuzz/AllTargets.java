package dev.cinnabar.systemtest.fuzz;

import dev.cinnabar.bridge.cluster.PlaceTargets;
import dev.cinnabar.bridge.kt.KyotoTargets;
import dev.cinnabar.gateway.api.HeaderTargets;
import dev.cinnabar.ops.config.SettingTargets;
import dev.cinnabar.ops.sync.SyncTargets;
import dev.cinnabar.proxy.cache.CacheTargets;
import dev.cinnabar.replica.health.HoldsTargets;
import dev.cinnabar.replication.ring.RingTargets;
import dev.cinnabar.replication.wire.PeerTargets;
import dev.cinnabar.root.backup.BackupTargets;
import dev.cinnabar.root.log.SegmentTargets;
import dev.cinnabar.root.members.MembersTargets;
import dev.cinnabar.root.raft.RaftFileTargets;
import dev.cinnabar.root.state.NoteTargets;
import dev.cinnabar.root.transport.TransportTargets;
import dev.cinnabar.store.counts.SpoolTargets;
import dev.cinnabar.store.read.CursorTargets;
import dev.cinnabar.store.state.StateTargets;
import java.util.List;
import java.util.function.Supplier;

/** Every parser that is fuzzed. */
public final class AllTargets implements Catalog {
    @Override
    public List<Supplier<List<Target>>> groups() {
        return List.of(
                MemcachedTargets::all,
                HttpTargets::all,
                HeaderTargets::all,
                PeerTargets::all,
                RecordTargets::all,
                TransportTargets::all,
                MembersTargets::all,
                SegmentTargets::all,
                NoteTargets::all,
                BackupTargets::all,
                KyotoTargets::all,
                PlaceTargets::all,
                ImportTargets::all,
                StateTargets::all,
                CacheTargets::all,
                SpoolTargets::all,
                CursorTargets::all,
                RaftFileTargets::all,
                RingTargets::all,
                HoldsTargets::all,
                SyncTargets::all,
                SettingTargets::all,
                TextTargets::all);
    }
}
