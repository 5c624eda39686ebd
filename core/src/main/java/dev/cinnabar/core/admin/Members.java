package dev.cinnabar.core.admin;

/** The members of a root. */
public interface Members {}
