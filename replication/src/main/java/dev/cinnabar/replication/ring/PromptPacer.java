package dev.cinnabar.replication.ring;

import dev.cinnabar.core.Head;
import dev.cinnabar.core.log.LogRecord;
import dev.cinnabar.store.Store;
import dev.cinnabar.store.state.Change;
import dev.cinnabar.store.state.Draft;
import java.util.List;
import java.util.function.Consumer;

/** Applies each step as it arrives. */
final class PromptPacer implements Pacer {
    private final Store store;
    private final Consumer<List<Change>> beforeCommit;

    PromptPacer(Store store, Consumer<List<Change>> beforeCommit) {
        this.store = store;
        this.beforeCommit = beforeCommit;
    }

    @Override
    public Head received(Head applied) {
        return applied;
    }

    @Override
    public void take(List<LogRecord> records, Consumer<Draft> prepare) {
        store.commit(draft -> {
            prepare.accept(draft);
            draft.appendAll(records);
            beforeCommit.accept(draft.changes());
        });
    }
}
