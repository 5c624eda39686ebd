package dev.cinnabar.core.report;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;

/** A question that waits at a member of the root. A later one has a greater number. */
public record Ticket(long number, Question question) {
    //   number var | question | CRC-32C
    public byte[] encode() {
        var out = new ByteWriter().varLong(number);
        question.writeTo(out);
        return out.toCheckedBytes();
    }

    public static Ticket decode(byte[] bytes) {
        var in = ByteReader.checked(bytes, "a question from the root");
        return new Ticket(in.varLong(), Question.read(in));
    }
}
