package dev.cinnabar.systemtest.simulation.world;

import dev.cinnabar.core.Address;

/** A server: an address in a {@link Fabric}, and a disk. No socket is ever opened for that address. */
public record Host(String name, Address.Tcp address, Fabric fabric, SimulatedDisk disk) {
    @Override
    public String toString() {
        return name;
    }
}
