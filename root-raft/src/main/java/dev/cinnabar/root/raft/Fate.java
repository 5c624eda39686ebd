package dev.cinnabar.root.raft;

/** What Raft did with a proposal. */
public enum Fate {
    COMMITTED(1),
    /** It will never take effect, so it can be proposed again. */
    REFUSED(2),
    /** It may be in a member's log, and so may yet be committed. */
    UNKNOWN(3),
    /** It will never take effect: the leader, or most members, lack the room on disk. */
    NO_SPACE(4);

    /** The whole body of a forward's reply. */
    final byte code;

    Fate(int code) {
        this.code = (byte) code;
    }
}
