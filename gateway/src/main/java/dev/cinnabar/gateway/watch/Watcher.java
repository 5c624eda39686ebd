package dev.cinnabar.gateway.watch;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.gateway.flow.Outlet;
import dev.cinnabar.gateway.flow.Sequel;
import org.jspecify.annotations.Nullable;

/** One client's watch. Confined to its connection's event loop. */
final class Watcher implements Sequel {
    private enum State {
        /** It has all that concerns it up to its lane's index, which its own position may trail. */
        IDLE,
        /** In its lane's queue, or being served. */
        DUE,
        /** For the disk, or for its socket. */
        WAITING,
        ENDED
    }

    private final Watches watches;
    private final Topic topic;
    private final Pace pace;

    @SuppressWarnings("NullAway.Init") // Set by start, which comes first.
    private Outlet outlet;

    @SuppressWarnings("NullAway.Init")
    private Lane lane;

    private State state = State.WAITING;
    private Position position;
    /** The index of the last whole line that it was sent. */
    private long toldIndex;

    private boolean reading;
    private boolean owedLine;
    private boolean spoke;

    Watcher(Watches watches, Topic topic, long after, Pace pace) {
        this.watches = watches;
        this.topic = topic;
        this.pace = pace;
        position = Position.after(after);
    }

    Topic topic() {
        return topic;
    }

    Pace pace() {
        return pace;
    }

    @Override
    public void start(Outlet outlet) {
        this.outlet = outlet;
        lane = watches.lane(outlet.loop());
        lane.join(this);
        watches.began(topic.prefix());
        if (send(progress())) queue();
    }

    @Override
    public void drained() {
        if (state == State.WAITING && !reading) queue();
    }

    @Override
    public void closed() {
        if (state == State.ENDED) return;
        state = State.ENDED;
        lane.leave(this);
        watches.ended(topic.prefix());
    }

    /** There may be something for it after its lane's index, which is about to move. */
    void wake() {
        if (state != State.IDLE) return;
        if (position.index() < lane.index()) position = Position.after(lane.index());
        queue();
    }

    /** Has it told its lane's index, if that is news. */
    void report() {
        if (toldIndex >= lane.index()) return;
        owedLine = true;
        wake();
    }

    /** Has it say something, unless it has since the last call. */
    void keepAlive() {
        if (!spoke) {
            owedLine = true;
            wake();
        }
        spoke = false;
    }

    /** Its turn has come: it is sent one passage. */
    void serve() {
        if (state != State.DUE) return;
        Passage passage = lane.passage(topic, position);
        if (passage != null) {
            take(passage);
            return;
        }
        state = State.WAITING;
        reading = true;
        Position from = position;
        watches.log()
                .read(topic.database(), from.index())
                .thenApply(steps -> Passage.render(topic, from, steps))
                .whenCompleteAsync(this::afterRead, outlet.loop());
    }

    private void afterRead(@Nullable Passage passage, @Nullable Throwable failure) {
        reading = false;
        if (state == State.ENDED) return;
        if (passage != null) take(passage);
        else fail(CinnabarException.unwrap(requireNonNull(failure)));
    }

    private void take(Passage passage) {
        position = passage.to();
        // A read from disk can run ahead of memory, which then has nothing yet for the rest of the line.
        boolean reports = passage.text().length == 0 && owedLine && !position.isMidLine();
        byte[] text = reports ? progress() : passage.text();
        if (text.length > 0 && !send(text)) return;
        if (position.isMidLine() || position.index() < lane.index()) {
            queue();
            return;
        }
        state = State.IDLE;
        if (toldIndex < lane.index()) lane.remind(pace);
    }

    /** False if it must now wait for its socket. */
    private boolean send(byte[] text) {
        toldIndex = position.index();
        owedLine = false;
        spoke = true;
        state = State.WAITING;
        return outlet.send(text) && state != State.ENDED;
    }

    private void queue() {
        state = State.DUE;
        lane.queue(this);
    }

    private byte[] progress() {
        return topic.format().progress(topic.database(), position.index()).getBytes(US_ASCII);
    }

    /** An error's line means "list again". A watch that another node could continue is only cut off. */
    private void fail(Throwable failure) {
        watches.failed(failure);
        closed();
        if (!position.isMidLine()
                && failure instanceof CinnabarException why
                && (why.code() == ErrorCode.GONE || why.code() == ErrorCode.WRONG_DATABASE)) {
            outlet.send(topic.format().error(why));
            outlet.end();
        } else {
            outlet.abort();
        }
    }
}
