package dev.cinnabar.gateway.kt;

import java.util.Map;
import java.util.TreeMap;

/** One HTTP response, taken apart. A char stands for a byte. */
record Answer(String statusLine, Map<String, String> headers, String body) {
    static Answer of(String response) {
        String[] parts = response.split("\r\n\r\n", 2);
        var headers = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
        parts[0].lines().skip(1).map(line -> line.split(": ?", 2)).forEach(line -> headers.put(line[0], line[1]));
        return new Answer(parts[0].lines().findFirst().orElseThrow(), headers, parts[1]);
    }

    int status() {
        return Integer.parseInt(statusLine.split(" ", 3)[1]);
    }

    /** The status and the body. */
    String brief() {
        return status() + " " + body;
    }

    /** Those of a body that is not encoded. */
    Map<String, String> columns() {
        var columns = new TreeMap<String, String>();
        body.lines().map(line -> line.split("\t", 2)).forEach(line -> columns.put(line[0], line[1]));
        return columns;
    }
}
