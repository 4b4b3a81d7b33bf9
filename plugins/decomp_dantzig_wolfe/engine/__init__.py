"""Column generation on given blocks: the reformulation, its master, and pricing."""
