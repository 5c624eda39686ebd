package dev.cinnabar.gateway.watch;

import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.read.Step;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Finds those whose prefix a key starts with, by one lookup for each length of prefix in use, however many they are. */
final class Audience<T> {
    private final NavigableMap<Integer, Map<Prefix, Set<T>>> byLength = new TreeMap<>();

    void add(Prefix prefix, T member) {
        byLength.computeIfAbsent(prefix.length(), length -> new HashMap<>())
                .computeIfAbsent(prefix, key -> new LinkedHashSet<>())
                .add(member);
    }

    void remove(Prefix prefix, T member) {
        Map<Prefix, Set<T>> groups = byLength.get(prefix.length());
        Set<T> group = groups == null ? null : groups.get(prefix);
        if (groups == null || group == null || !group.remove(member)) return;
        if (group.isEmpty()) groups.remove(prefix);
        if (groups.isEmpty()) byLength.remove(prefix.length());
    }

    boolean isEmpty() {
        return byLength.isEmpty();
    }

    /** Visits each member whom the steps concern once, and those of one prefix together. */
    void concernedBy(List<Step> steps, Consumer<T> visitor) {
        Set<Set<T>> found = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Step step : steps) {
            for (Step.Event event : step.events()) {
                Op op = event.op();
                for (var groups : byLength.entrySet()) {
                    if (groups.getKey() > op.key().length()) break;
                    Set<T> group = groups.getValue().get(new Prefix(op.key().bytes(), groups.getKey()));
                    if (group != null && found.add(group)) group.forEach(visitor);
                }
            }
        }
    }

    /** Those of one prefix together. */
    void forEach(Consumer<T> visitor) {
        byLength.values().forEach(groups -> groups.values().forEach(group -> group.forEach(visitor)));
    }
}
