package dev.cinnabar.systemtest;

import static java.nio.charset.StandardCharsets.UTF_8;

/** How a process ended, and what it wrote. */
public record Outcome(int status, byte[] outBytes, String err) {
    public String out() {
        return new String(outBytes, UTF_8);
    }

    /** This, if the status is 0. */
    public Outcome succeeded() {
        if (status != 0) throw new IllegalStateException("the command ended with status " + status + ":\n" + err);
        return this;
    }
}
