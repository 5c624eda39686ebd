package dev.cinnabar.core.admin;

/** Backups of a live root. */
public interface Backups {}
