"""A third-party plugin for decomp, which uses only its public names."""
