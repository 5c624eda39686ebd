package dev.cinnabar.core.admin;

import dev.cinnabar.core.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A root's members after a change.
 *
 * @param joining one that is catching up, and is not yet among the members
 */
public record Lineup(Address.Tcp leader, List<Address.Tcp> members, Address.@Nullable Tcp joining) {}
