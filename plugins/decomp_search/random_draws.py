"""A random generator whose state is one number, so that hot loops keep it in a register."""

import numpy as np

from decomp_toolkit.compiling import inlined


@inlined
def below(state: np.uint64, count: int) -> tuple[np.uint64, int]:
    """The next state, and a number from 0 to `count` − 1 (Knuth's 64-bit congruence)."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    drawn = ((state >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)
    return state, np.int64(drawn)  # type: ignore[return-value]


@inlined
def tolerance(state: np.uint64, temperature: float) -> tuple[np.uint64, float]:
    """The next state, and the worst change that Metropolis's rule accepts this time."""
    state, drawn = below(state, 1 << 24)
    return state, temperature * np.log((drawn + 1) / (1 << 24)) - 1e-9
