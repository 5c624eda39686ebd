package dev.cinnabar.gateway.api;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Text;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.gateway.http.Request;
import io.netty.handler.codec.http.HttpHeaderNames;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Conditional headers. A key's entity tag is its version in double quotes. */
final class EntityTags {
    private static final Pattern VERSION = Pattern.compile("\"([1-9][0-9]{0,17})\"");
    private static final Pattern NEXT_TAG = Pattern.compile("\\G[ \\t,]*+(W/)?(\"[^\"]*+\")[ \\t,]*+");

    private EntityTags() {}

    static String of(long version) {
        return "\"" + version + "\"";
    }

    /** Whether the list in a read's {@code header} names {@code version}. */
    static boolean includes(String header, String list, long version, boolean weakToo) {
        if (list.equals("*")) return true;
        Matcher tag = NEXT_TAG.matcher(list);
        boolean found = false;
        int end = 0;
        while (tag.find()) {
            found |= tag.group(2).equals(of(version)) && (weakToo || tag.group(1) == null);
            end = tag.end();
        }
        if (end == 0 || end < list.length()) {
            throw bad(header + " is " + Text.quote(list) + "; give * or versions in double quotes, such as \"7\"");
        }
        return found;
    }

    /** The condition that a write's headers put on {@code key}, if any. One that cannot be kept exactly is refused. */
    static List<Condition> conditions(Request request, Key key) {
        if (request.headers().contains(HttpHeaderNames.IF_UNMODIFIED_SINCE)) {
            throw bad("keys have versions, not dates; use If-Match in place of If-Unmodified-Since");
        }
        String match = request.header(HttpHeaderNames.IF_MATCH);
        String noneMatch = request.header(HttpHeaderNames.IF_NONE_MATCH);
        if (noneMatch != null) {
            if (match != null) throw bad("a write takes If-Match or If-None-Match, not both");
            if (!noneMatch.equals("*")) throw bad("on a write If-None-Match must be *; use If-Match for a version");
            return List.of(new Condition(key, Condition.ABSENT));
        }
        if (match == null) return List.of();
        if (match.equals("*")) return List.of(new Condition(key, Condition.PRESENT));
        Matcher version = VERSION.matcher(match);
        if (!version.matches()) {
            throw bad("If-Match is " + Text.quote(match) + "; give * or one version in double quotes, such as \"7\","
                    + " or If-None-Match: * for a key that must be absent");
        }
        return List.of(new Condition(key, Long.parseLong(version.group(1))));
    }

    static void requireNoConditions(Request request) {
        if (request.headers().contains(HttpHeaderNames.IF_MATCH)
                || request.headers().contains(HttpHeaderNames.IF_NONE_MATCH)
                || request.headers().contains(HttpHeaderNames.IF_UNMODIFIED_SINCE)) {
            throw bad("a conditional header names no key of a transaction; put its conditions in \"if\"");
        }
    }

    private static CinnabarException bad(String message) {
        return new CinnabarException(ErrorCode.BAD_REQUEST, message);
    }
}
