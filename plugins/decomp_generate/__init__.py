"""Shuffled instances whose structure is known: `decomp generate`."""
