package dev.cinnabar.ops.text;

import java.util.StringJoiner;

/** What a command has done, on one line: {@code index=7 changed=true}, or the same fields as JSON. */
public final class Summary {
    private final JsonLine object = new JsonLine();
    private final StringJoiner line = new StringJoiner(" ");
    private final boolean json;

    public Summary(boolean json) {
        this.json = json;
    }

    /** The text of {@code word} must have no spaces. */
    public Summary word(String name, Object word) {
        object.text(name, word.toString());
        return add(name, word);
    }

    public Summary number(String name, long number) {
        object.number(name, number);
        return add(name, number);
    }

    public Summary truth(String name, boolean truth) {
        object.truth(name, truth);
        return add(name, truth);
    }

    @Override
    public String toString() {
        return json ? object.toString() : line.toString();
    }

    private Summary add(String name, Object value) {
        line.add(name + "=" + value);
        return this;
    }
}
