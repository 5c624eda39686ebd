package dev.cinnabar.gateway.http;

import dev.cinnabar.core.admin.Members;
import java.util.List;

/** A root's members. */
record MemberEndpoints(Members members) {
    List<Route> routes() {
        return List.of();
    }
}
