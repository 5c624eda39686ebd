package dev.cinnabar.systemtest.history;

import java.util.Map;
import java.util.Set;

/** What a transaction does. No key is in both parts, and no value is ever put twice, so a put names its writer. */
public record Change(Map<String, String> puts, Set<String> deletes) {}
