package dev.cinnabar.store.state;

/** A row outside the key space, as a backup carries it: only its owner knows what the bytes mean. */
public record Note(byte[] name, byte[] bytes) {}
