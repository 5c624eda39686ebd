/** Hit rates by tier: real access traces replayed over a data centre of real proxies. */
@NullMarked
package dev.cinnabar.bench.tiers;

import org.jspecify.annotations.NullMarked;
