package dev.cinnabar.systemtest;

import java.util.List;

/** A command that is about to be run. It inherits no {@code CINNABAR_} variable. */
public final class Launch {
    private final Sandbox sandbox;
    private final ProcessBuilder builder;
    private byte[] input = new byte[0];

    Launch(Sandbox sandbox, String... command) {
        this.sandbox = sandbox;
        builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(name -> name.startsWith("CINNABAR_"));
        String javaOpts = System.getProperty("cinnabar.javaOpts");
        if (javaOpts != null) builder.environment().put("CINNABAR_JAVA_OPTS", javaOpts);
    }

    public Launch with(String... arguments) {
        builder.command().addAll(List.of(arguments));
        return this;
    }

    public Launch variable(String name, String value) {
        builder.environment().put(name, value);
        return this;
    }

    public Launch input(byte[] bytes) {
        input = bytes;
        return this;
    }

    public Child start() {
        return sandbox.start(builder, input);
    }

    /** Starts it and waits for its end. */
    public Outcome run() {
        return start().awaitExit(Sandbox.PATIENCE);
    }
}
