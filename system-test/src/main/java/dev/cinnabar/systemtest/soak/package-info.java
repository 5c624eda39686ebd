/** A cluster under steady load for a long time, and the judgement of whether anything in it still grows. */
@NullMarked
package dev.cinnabar.systemtest.soak;

import org.jspecify.annotations.NullMarked;
