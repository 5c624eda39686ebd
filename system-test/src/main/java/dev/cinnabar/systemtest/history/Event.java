package dev.cinnabar.systemtest.history;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonSubTypes.Type;
import com.fasterxml.jackson.annotation.JsonTypeInfo;

/** One line of a history. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "event")
@JsonSubTypes({
    @Type(name = "write", value = Write.class),
    @Type(name = "read", value = Read.class),
    @Type(name = "logged", value = Logged.class)
})
public sealed interface Event permits Operation, Logged {}
