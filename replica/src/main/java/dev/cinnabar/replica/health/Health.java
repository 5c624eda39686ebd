package dev.cinnabar.replica.health;

/** What the latest probes add up to. */
enum Health {
    PASSING,
    /** There is no recent answer, or the failures have only just begun. The ring pauses. */
    UNSURE,
    /** The ring is held. */
    FAILING
}
