package dev.cinnabar.replication.serve;

import dev.cinnabar.replication.wire.Identity;
import dev.cinnabar.replication.wire.Session;

/** A connected peer that has said who it is, and the version of the protocol that was agreed with it. */
public record Downstream(Identity identity, Session session, int version) {}
