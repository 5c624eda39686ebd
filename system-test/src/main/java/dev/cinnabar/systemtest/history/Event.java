package dev.cinnabar.systemtest.history;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;

/** One line of a history. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "event")
@JsonSubTypes({
    @JsonSubTypes.Type(name = "write", value = Write.class),
    @JsonSubTypes.Type(name = "read", value = Read.class),
    @JsonSubTypes.Type(name = "logged", value = Logged.class)
})
public sealed interface Event permits Operation, Logged {}
