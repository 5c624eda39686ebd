package dev.cinnabar.core.read;

import java.nio.ByteBuffer;

/** Receives the present keys of a read from memory, in the request's order. */
public interface HitSink {
    /**
     * The value is {@code length} bytes at {@code offset} in {@code memory}, which is shared: copy
     * them with an absolute get before returning. The read takes no lock, so until it has returned
     * an index, the arguments may be nonsense, though always within bounds.
     *
     * @param position of the key in the request
     * @return false to give up, which makes the read return {@link Reads#NOT_IN_MEMORY}
     */
    boolean hit(int position, long version, int flags, ByteBuffer memory, int offset, int length);

    /** A write got in the way and the read starts again: forget its hits so far. */
    void restart();
}
