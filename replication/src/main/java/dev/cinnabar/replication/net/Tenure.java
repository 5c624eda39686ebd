package dev.cinnabar.replication.net;

/** Whether a process's addresses for clients can pass to another without a moment in which nobody listens. */
public enum Tenure {
    SOLE,
    /** They must be free now, and a successor may take them later. */
    FIRST,
    /** They are taken from a process that is about to stop, and may be passed on in turn. */
    SUCCESSOR
}
