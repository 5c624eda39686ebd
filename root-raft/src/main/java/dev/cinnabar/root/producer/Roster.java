package dev.cinnabar.root.producer;

import dev.cinnabar.core.Digest;
import dev.cinnabar.core.admin.Producer;
import dev.cinnabar.core.write.Author;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every producer at one moment. Immutable. */
public final class Roster {
    public static final Roster EMPTY = new Roster(List.of());

    private final Map<String, Account> byName = new TreeMap<>();

    /** By the start of the token's hash, which tells nothing of the token to one who times the lookup. */
    private final Map<Long, Account> byTokenId = new HashMap<>();

    public Roster(Collection<Account> accounts) {
        for (Account account : accounts) byName.put(account.name(), account);
        for (Account account : byName.values()) byTokenId.put(account.author().tokenId(), account);
    }

    /** By name. */
    public List<Producer> producers() {
        return byName.values().stream().map(Account::producer).toList();
    }

    public int size() {
        return byName.size();
    }

    public @Nullable Account named(String name) {
        return byName.get(name);
    }

    public Optional<Author> identify(String token) {
        Digest hash = Token.hash(token);
        return Optional.ofNullable(byTokenId.get(hash.fingerprint()))
                .filter(account -> Token.matches(hash, account.tokenHash()))
                .map(Account::author);
    }

    /** In place of any of the same name. */
    public Roster with(Account account) {
        return new Roster(
                Stream.concat(byName.values().stream(), Stream.of(account)).toList());
    }

    public Roster without(String name) {
        return new Roster(byName.values().stream()
                .filter(account -> !account.name().equals(name))
                .toList());
    }
}
