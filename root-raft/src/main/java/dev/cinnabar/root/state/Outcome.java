package dev.cinnabar.root.state;

import dev.cinnabar.core.write.WriteResult;

/** What became of one write request. Every member finds the same. */
public sealed interface Outcome {
    record Done(WriteResult result) implements Outcome {}

    record ConditionFailed(String reason) implements Outcome {}
}
