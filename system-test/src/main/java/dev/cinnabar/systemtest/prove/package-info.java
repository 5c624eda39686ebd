/** The command line of {@code bin/prove}. Each subcommand has a package of its own, which does not use this one. */
@NullMarked
package dev.cinnabar.systemtest.prove;

import org.jspecify.annotations.NullMarked;
