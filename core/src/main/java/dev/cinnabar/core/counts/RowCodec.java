package dev.cinnabar.core.counts;

import dev.cinnabar.core.ByteReader;
import dev.cinnabar.core.ByteWriter;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.counts.CountRow.AbsentReads;
import dev.cinnabar.core.counts.CountRow.KeyReads;
import dev.cinnabar.core.counts.CountRow.Span;
import dev.cinnabar.core.counts.CountRow.Watched;
import java.util.ArrayList;
import java.util.List;

/**
 * The bytes of rows. Each begins with its tag, and a site is named only where it changes.
 *
 * <pre>
 * 0  site text                                    the site of the rows that follow
 * 1  day var, key, reads var, size var
 * 2  day var, reads var
 * 3  prefix bytes, until var
 * 4  node i64, name text, since var, kind u8, from var, to var
 * </pre>
 */
final class RowCodec {
    private static final int SITE = 0;
    private static final int KEY_READS = 1;
    private static final int ABSENT_READS = 2;
    private static final int WATCHED = 3;
    private static final int SPAN = 4;
    private static final List<Span.Kind> KINDS = List.of(Span.Kind.values());

    private final ByteWriter out;
    private String site = "";

    RowCodec(ByteWriter out) {
        this.out = out;
    }

    static int tag(CountRow row) {
        if (row instanceof KeyReads) return KEY_READS;
        if (row instanceof AbsentReads) return ABSENT_READS;
        return row instanceof Watched ? WATCHED : SPAN;
    }

    void write(CountRow row) {
        if (row instanceof KeyReads key) {
            begin(row).varLong(key.day()).key(key.key());
            out.varLong(key.reads()).varLong(key.size());
        } else if (row instanceof AbsentReads absent) {
            begin(row).varLong(absent.day()).varLong(absent.reads());
        } else if (row instanceof Watched watched) {
            begin(row).bytes(watched.prefix()).varLong(watched.untilMillis());
        } else if (row instanceof Span span) {
            begin(row).i64(span.node()).text(span.name()).varLong(span.sinceMillis());
            out.u8(KINDS.indexOf(span.kind())).varLong(span.fromMillis()).varLong(span.toMillis());
        }
    }

    /** Reads to the end of {@code in}. */
    static List<CountRow> readAll(ByteReader in) {
        var rows = new ArrayList<CountRow>();
        String site = "";
        while (in.remaining() > 0) {
            int tag = in.u8();
            switch (tag) {
                case SITE -> site = in.text();
                case KEY_READS ->
                    rows.add(new KeyReads(site, day(in), in.key(), in.varLong(), in.varInt(Limits.VALUE_BYTES_MAX)));
                case ABSENT_READS -> rows.add(new AbsentReads(site, day(in), in.varLong()));
                case WATCHED -> rows.add(new Watched(site, in.raw(in.varInt(Limits.KEY_BYTES_MAX)), in.varLong()));
                case SPAN ->
                    rows.add(new Span(in.i64(), in.text(), site, in.varLong(), kind(in), in.varLong(), in.varLong()));
                default -> throw in.unknown("a row of kind", tag);
            }
        }
        return rows;
    }

    private ByteWriter begin(CountRow row) {
        if (!row.site().equals(site)) out.u8(SITE).text(row.site());
        site = row.site();
        return out.u8(tag(row));
    }

    private static int day(ByteReader in) {
        return in.varInt(Integer.MAX_VALUE);
    }

    private static Span.Kind kind(ByteReader in) {
        int kind = in.u8();
        if (kind >= KINDS.size()) throw in.unknown("a span of kind", kind);
        return KINDS.get(kind);
    }
}
