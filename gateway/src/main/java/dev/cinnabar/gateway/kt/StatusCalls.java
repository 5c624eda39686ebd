package dev.cinnabar.gateway.kt;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Head;
import dev.cinnabar.core.Role;
import dev.cinnabar.core.node.Node;
import dev.cinnabar.core.node.NodeStatus;
import dev.cinnabar.core.read.ReadCounts;
import dev.cinnabar.gateway.http.Response;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** The node's status, in those of Kyoto Tycoon's fields that have a meaning here. */
final class StatusCalls {
    /** No one file is the database, but clients fail to parse a report that lacks its size. */
    private static final long FILE_BYTES = 0;

    private final Node node;
    private final String version;
    private final long startNanos = System.nanoTime();

    StatusCalls(Node node, String version) {
        this.node = node;
        this.version = version;
    }

    Response status() {
        Head head = head(node.status());
        return new Columns()
                .add("count", head.keys())
                .add("size", FILE_BYTES)
                .add("path", head.database().toString())
                .response()
                .at(head.database(), head.index());
    }

    Response report() {
        NodeStatus status = node.status();
        Head head = head(status);
        ReadCounts reads = status.reads();
        var report = new Columns()
                .add("db_0", "count=" + head.keys() + " size=" + FILE_BYTES + " path=" + head.database())
                .add("db_total_count", head.keys())
                .add("db_total_size", FILE_BYTES)
                .add("cnt_get", reads.l1() + reads.l2() + reads.l3() + reads.absent())
                .add("cnt_get_misses", reads.absent())
                .add("conf_kt_version", "cinnabar " + version)
                .add("serv_proc_id", ProcessHandle.current().pid())
                .add("serv_current_time", seconds(System.currentTimeMillis()))
                .add("serv_running_term", seconds(TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos)));
        Long lagMillis = status.lagMillis();
        if (status.role() != Role.ROOT && lagMillis != null) report.add("repl_delay", seconds(lagMillis));
        return report.response().at(head.database(), head.index());
    }

    /** A node that has no copy yet must not look like an empty database. */
    private static Head head(NodeStatus status) {
        Head head = status.head();
        if (head != null) return head;
        throw new CinnabarException(
                ErrorCode.UNAVAILABLE, Objects.requireNonNullElse(status.notReady(), "this node has no copy yet"));
    }

    private static String seconds(long millis) {
        return BigDecimal.valueOf(millis, 3).toPlainString();
    }
}
