package dev.cinnabar.core.report;

import java.util.concurrent.CompletableFuture;

/** Answers questions: a collector, or a member of the root that passes them to one. */
public interface Reports {
    /** Never blocks. The report is a JSON object in UTF-8. */
    CompletableFuture<byte[]> answer(Question question);
}
