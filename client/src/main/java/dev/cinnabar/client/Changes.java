package dev.cinnabar.client;

import java.util.List;

/** What one transaction did under a watched prefix; or, with no events, word that nothing more happened up to here. */
public final class Changes {
    private final Position position;
    private final List<Event> events;

    Changes(Position position, List<Event> events) {
        this.position = position;
        this.events = List.copyOf(events);
    }

    /** The state after the events. A watch that starts here goes on with no gap. */
    public Position position() {
        return position;
    }

    /** Empty if this only reports progress. */
    public List<Event> events() {
        return events;
    }

    @Override
    public String toString() {
        return events + " at index " + position.index();
    }
}
