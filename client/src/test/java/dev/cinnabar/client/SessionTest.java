package dev.cinnabar.client;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SessionTest {
    private static final String OLD = "a".repeat(32);
    private static final String NEW = "b".repeat(32);

    private final Session session = new Session();

    @Test
    void theDemandOnlyRises() {
        session.read(new Position(OLD, 7));
        session.heardFromRoot(new Position(OLD, 5));
        assertThat(session.demand(Freshness.atLeast(new Position(OLD, 6)))).isEqualTo(new Position(OLD, 7));
        assertThat(session.demand(Freshness.atLeast(new Position(NEW, 1)))).isEqualTo(new Position(NEW, 1));
    }

    @Test
    void withoutARootTheNodesAreBelieved() {
        session.read(new Position(OLD, 7));
        session.refused(new Position(OLD, 7), NEW);
        session.read(new Position(NEW, 3));
        assertThat(session.demand(Freshness.recent())).isEqualTo(new Position(NEW, 3));
    }

    @Test
    void noNodeLeadsBackToADatabaseThatTheRootHasLeft() {
        session.read(new Position(OLD, 7));
        session.heardFromRoot(new Position(NEW, 3));
        session.read(new Position(OLD, 8));
        session.refused(new Position(NEW, 3), OLD);
        assertThat(session.demand(Freshness.recent())).isEqualTo(new Position(NEW, 3));
    }
}
