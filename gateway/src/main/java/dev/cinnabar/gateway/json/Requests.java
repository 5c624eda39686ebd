package dev.cinnabar.gateway.json;

import dev.cinnabar.core.CinnabarException;
import dev.cinnabar.core.Entry;
import dev.cinnabar.core.ErrorCode;
import dev.cinnabar.core.Key;
import dev.cinnabar.core.Limits;
import dev.cinnabar.core.log.Op;
import dev.cinnabar.core.write.Author;
import dev.cinnabar.core.write.Condition;
import dev.cinnabar.core.write.Expiry;
import dev.cinnabar.core.write.PositionMove;
import dev.cinnabar.core.write.WriteRequest;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads request bodies. Anything amiss is a {@link CinnabarException} that says where. */
public final class Requests {
    public static final long FLAGS_MAX = 0xffff_ffffL;
    /** The one above it is taken: it stands for any version. */
    public static final long VERSION_MAX = Condition.PRESENT - 1;

    private static final List<String> TRANSACTION = List.of("if", "ops", "position");
    private static final List<String> CONDITION = List.of("key", "key_base64", "version");
    private static final List<String> OP =
            List.of("op", "key", "key_base64", "value", "value_base64", "flags", "ttl", "expires_at");
    private static final List<String> OP_KINDS = List.of("put", "delete");
    private static final List<String> KEYS = List.of("keys", "keys_base64");
    private static final List<String> KEY = List.of("key", "key_base64");

    private Requests() {}

    /** {@code {"if":[{"key":"a","version":7}],"ops":[{"op":"put","key":"a","value":"x"}]}} */
    public static WriteRequest transaction(InputStream body) {
        return JsonInput.read(body, in -> {
            List<Condition> conditions = List.of();
            List<Op> ops = null;
            PositionMove move = null;
            var expiries = new HashMap<Key, Expiry>();
            for (var fields = in.object(TRANSACTION); fields.next(); ) {
                if (fields.name().equals("if")) conditions = list(in, "conditions", Requests::condition);
                else if (fields.name().equals("position")) move = PositionJson.move(in);
                else ops = list(in, "ops", element -> op(element, expiries));
            }
            if (ops == null) throw in.invalid("needs \"ops\"");
            return new WriteRequest(conditions, ops, expiries, Author.ANYONE, "", move);
        });
    }

    /** {@code {"keys":["a",{"key_base64":"/w=="}],"keys_base64":["/g=="]}} */
    public static List<Key> keys(InputStream body) {
        return JsonInput.read(body, in -> {
            var keys = new ArrayList<Key>();
            var fields = in.object(KEYS);
            if (!fields.next()) throw in.invalid("needs \"keys\"");
            do {
                for (in.array(); in.nextElement(); ) {
                    if (keys.size() == Limits.READ_KEYS_MAX) {
                        throw new CinnabarException(
                                ErrorCode.BAD_REQUEST,
                                "a read takes at most " + Limits.READ_KEYS_MAX + " keys; split it");
                    }
                    keys.add(in.isObject() && !fields.isBase64() ? keyObject(in) : in.key(fields.isBase64()));
                }
            } while (fields.next());
            return keys;
        });
    }

    private static <T> List<T> list(JsonInput in, String what, JsonInput.Document<T> element) throws IOException {
        var list = new ArrayList<T>();
        for (in.array(); in.nextElement(); ) {
            if (list.size() == Limits.TRANSACTION_OPS_MAX) {
                throw new CinnabarException(
                        ErrorCode.TOO_LARGE,
                        "a transaction takes at most " + Limits.TRANSACTION_OPS_MAX + " " + what + "; split it");
            }
            list.add(element.read(in));
        }
        return list;
    }

    private static Key keyObject(JsonInput in) throws IOException {
        Key key = null;
        for (var fields = in.object(KEY); fields.next(); ) key = fields.key(key);
        if (key == null) throw in.invalid("needs \"key\"");
        return key;
    }

    private static Condition condition(JsonInput in) throws IOException {
        Key key = null;
        Long version = null;
        for (var fields = in.object(CONDITION); fields.next(); ) {
            if (fields.name().equals("version")) version = in.number(VERSION_MAX);
            else key = fields.key(key);
        }
        if (key == null) throw in.invalid("needs \"key\"");
        if (version == null) throw in.invalid("needs \"version\"; 0 means that the key is absent");
        return new Condition(key, version);
    }

    /** Leaves in {@code expiries} what this op says of its key, in place of what an earlier one did. */
    private static Op op(JsonInput in, Map<Key, Expiry> expiries) throws IOException {
        String kind = null;
        Key key = null;
        byte[] value = null;
        Long flags = null;
        String ttl = null;
        String expiresAt = null;
        for (var fields = in.object(OP); fields.next(); ) {
            switch (fields.name()) {
                case "op" -> kind = in.string();
                case "key", "key_base64" -> key = fields.key(key);
                case "value", "value_base64" -> value = fields.value(value);
                case "ttl" -> ttl = in.stringOrNumber();
                case "expires_at" -> expiresAt = in.stringOrNumber();
                default -> flags = in.number(FLAGS_MAX);
            }
        }
        if (kind == null) throw in.invalid("needs \"op\": put or delete");
        if (!OP_KINDS.contains(kind)) throw Names.unknown("op", kind, OP_KINDS);
        if (key == null) throw in.invalid("needs \"key\"");
        Expiry expiry = expiry(in, ttl, expiresAt);
        if (expiry == null) expiries.remove(key);
        else expiries.put(key, expiry);
        if (kind.equals("delete")) {
            if (value != null || flags != null || expiry != null)
                throw in.invalid("is a delete, which takes no value, flags or expiry");
            return new Op.Delete(key);
        }
        if (value == null) throw in.invalid("needs \"value\"");
        return Op.Put.of(key, value, flags == null ? 0 : flags.intValue(), Entry.NO_DEADLINE);
    }

    private static @Nullable Expiry expiry(JsonInput in, @Nullable String ttl, @Nullable String expiresAt) {
        try {
            return Expiry.of(ttl, expiresAt);
        } catch (CinnabarException e) {
            throw in.invalid("has a wrong expiry: " + e.getMessage());
        }
    }
}
